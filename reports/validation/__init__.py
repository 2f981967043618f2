"""The findings on a filing, and the catalogue of rules.

Of ``reports`` it may import only ``common``.
"""
