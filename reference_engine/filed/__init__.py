"""Part B: orbits, masks, operating parameters and limits, as frozen values with their look-ups.

It may import ``basics``.
"""
