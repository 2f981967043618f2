"""E4: two results side by side, or the conformance records of several implementations."""
