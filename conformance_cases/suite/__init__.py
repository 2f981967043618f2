"""The cases: those that are stored, and inputs drawn at random.

Within Part E it may import ``derivation`` and ``protocol``.
"""
