"""Part E: the conformance cases, how each was derived, the runner, and comparison of results."""
