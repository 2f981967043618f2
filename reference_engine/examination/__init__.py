"""D2 to D5 and D7: from a filing to histograms and a decision.

- ``planning``    D2 and D4: the runs, their stations and their timing
- ``search``      D3: the worst-case geometry, as far as both paths share it
- ``simulation``  D5: one simulation, and its chunks
- ``plain``       D3 and D5 in NumPy, to be read beside the text
- ``fast``        the same results from compiled kernels
- ``decision``    D7: the statistics and the verdict

It may import ``physics``, ``filed`` and ``basics``, and knows nothing of threads or storage.
"""
