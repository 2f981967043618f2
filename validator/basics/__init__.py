"""Text, the size limits, and the catalogue of rules with their findings.

It imports nothing else of the validator.
"""
