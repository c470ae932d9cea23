"""What `railrel explain` prints: how each norm was derived, and the events behind the actuals."""
