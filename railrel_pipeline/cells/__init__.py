"""One cell to one value: a date, a duration, a number or a name."""
