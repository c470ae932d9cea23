"""Speed and memory of railrel on a synthetic national network. Run `python -m benchmarks --help`."""
