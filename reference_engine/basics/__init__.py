"""Part A: the constants, with the array types and the errors.

It imports nothing else of the project.
"""
