"""What a page holds, without a browser."""

import base64
import re
import zlib


def unpacked(page):
    """Every array and list of words in its data, as one text. Each is zlib in base64, which starts with "eF"."""
    [block] = re.findall(rb'<script id="data"[^>]*>(.*?)</script>', page.read_bytes(), re.DOTALL)
    streams = re.findall(rb'"(eF[\w+/=]+)"', block)
    assert streams
    return b"\n".join(zlib.decompress(base64.b64decode(stream)) for stream in streams).decode(errors="replace")
