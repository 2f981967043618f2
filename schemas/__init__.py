"""XSD, JSON Schema and the SNS tables."""
