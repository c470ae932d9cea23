"""`python -m railrel_pipeline` is the `railrel` command."""

import os
import sys

# `-m` puts the current folder first among the places to import from, and the user's may hold a random.py.
if not sys.flags.safe_path and sys.path[0] != os.path.dirname(os.path.dirname(os.path.abspath(__file__))):
    del sys.path[0]

from railrel_pipeline.cli import main

raise SystemExit(main())
