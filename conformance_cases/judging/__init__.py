"""Whether an answer is right, which fault explains a wrong one, and the record of both.

Within Part E it may import ``faults`` and what lies below that. It starts no process.
"""
