"""One module a `railrel` command, each with `main(project, args)` that returns the exit status."""
