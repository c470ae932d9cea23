"""The Pandera tuples: the one place for the type, unit and meaning of a column."""
