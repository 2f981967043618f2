"""E4: two results side by side, or the conformance records of several implementations.

Within Part E it may import ``judging`` and what lies below that.
"""
