"""Part E: conformance records and comparisons.

Of ``reports`` it may import only ``common``.
"""
