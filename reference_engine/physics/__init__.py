"""D6: positions and angles, the orbit predictor and the reference antennas.

It may import ``filed`` and ``basics``, and knows nothing of runs.
"""
