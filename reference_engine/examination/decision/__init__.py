"""D7: histograms, and the verdict on each.

Within ``examination`` it may import only ``editions`` and ``readings``.
"""
