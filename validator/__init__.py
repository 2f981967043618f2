"""Files to a checked filing and its findings: readers, then rules."""
