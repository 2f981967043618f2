"""Filings and masks to files, each written whole or not at all.

Within the validator it may import ``notice``, ``readers`` and ``basics``.
"""
