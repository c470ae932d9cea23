"""Files to typed rows. Knows encodings and spellings, and nothing of reliability."""
