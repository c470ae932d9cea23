"""The page at the UI's root, which leads to the main chain of the lineage.

Dagster draws a lineage from left to right, and a chain of nine stages is then too small to read on a laptop. It can
draw from top to bottom, fitted to the width beside its list of groups. But it keeps the direction and that width in the
browser's storage, which only a page at its address can set.
"""

import json
from typing import Any
from urllib.parse import quote

MAIN_CHAIN = "main_chain"
MAIN_CHAIN_PATH = "/asset-groups~" + quote(f'tag:"{MAIN_CHAIN}"', safe="") + "/"

_PAGE = f"""<!doctype html>
<meta charset="utf-8">
<title>railrel · Dagster</title>
<script>
  try {{
    localStorage["asset-graph-direction"] ??= '"vertical"';
    localStorage["dagster.panel-width.explorer-wrapper"] ??= "70";
  }} finally {{
    location.replace({json.dumps(MAIN_CHAIN_PATH)});
  }}
</script>
"""


def add_start_page(app: Any) -> Any:
    """Put the page before the other routes of the webserver's Starlette application."""
    from starlette.responses import HTMLResponse
    from starlette.routing import Route

    app.routes.insert(0, Route("/", lambda request: HTMLResponse(_PAGE)))
    return app
