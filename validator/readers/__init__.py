"""Bytes to tables, masks and parameter sets.

Within the validator it may import only ``basics``.
"""
