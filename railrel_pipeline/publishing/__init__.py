"""The published results: their manifest, their atomic exchange, and reading them."""
