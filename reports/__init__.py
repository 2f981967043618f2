"""Results to HTML, text, CSV and JUnit. Nothing here computes a result."""
