"""The plain path: the clauses of Part D in NumPy, for reading and for checking."""
