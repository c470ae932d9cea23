"""What users keep for good."""
