"""The plain path: the clauses of Part D in NumPy, for reading and for checking.

It may import ``search`` and what lies below that, and never the fast path.
"""
