"""`python -m railrel_pipeline` is the `railrel` command."""

from railrel_pipeline.cli import main

raise SystemExit(main())
