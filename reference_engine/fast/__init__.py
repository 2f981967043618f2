"""The fast path: compiled kernels that skip only work which cannot change a bin."""
