"""Choosing cases and putting them to a candidate, which is a process or a file of replies.

Within Part E it may import ``judging``, ``reference`` and what lies below them.
"""
