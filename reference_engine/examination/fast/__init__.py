"""The fast path: compiled kernels that skip only work which cannot change a bin.

It may import the plain path and what lies below that. Importing it loads Numba.
"""
