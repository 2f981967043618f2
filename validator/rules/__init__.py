"""Tables, masks and parameter sets to the parts of a Filing, with what is wrong with them.

Within the validator it may import ``notice``, ``readers`` and ``basics``.
"""
