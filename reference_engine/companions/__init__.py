"""The companion methods: Recs ITU-R S.1591, BO.1597, RS.1416 and IS.847.

Each has a frozen ``Study``, and an ``assess`` that turns it into a frozen ``Result``. Each keeps
the constants of its own Recommendation. They may import ``physics`` and what lies below that.
"""
