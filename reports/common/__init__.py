"""The page and the wording that all reports share.

It imports nothing else of ``reports``.
"""
