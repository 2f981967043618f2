"""D2 and D4: which runs are needed, with which stations, step and length.

Within ``examination`` it may import only ``editions`` and ``readings``.
"""
