"""The operations of the candidate protocol, and the input and output of each.

It imports nothing else of the project.
"""
