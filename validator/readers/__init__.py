"""Bytes to tables, masks and parameter sets."""
