"""Masks and their verification, drawn and described.

Of ``reports`` it may import only ``common``.
"""
