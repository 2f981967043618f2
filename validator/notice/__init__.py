"""The rows, masks and parameter sets that belong to one notice.

Within the validator it may import ``readers`` and ``basics``.
"""
