"""D7.3: outcomes as the records of ``schemas.results``, with their warnings and their standing.

It may import ``running`` and what lies below that.
"""
