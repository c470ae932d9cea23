"""The checksums of what is stored for good. They catch accidents, and are no signature."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any


def text_checksum(content: bytes) -> str:
    """Line ends do not count, as version control changes them."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def record_checksum(record: Mapping[str, Any]) -> str:
    rest = {key: value for key, value in record.items() if key != "checksum"}
    return text_checksum(json.dumps(rest, sort_keys=True).encode())


def sealed(record: Mapping[str, Any]) -> bytes:
    """The record as JSON, with the checksum of all else in it."""
    return json.dumps({**record, "checksum": record_checksum(record)}, ensure_ascii=False, indent=2).encode() + b"\n"
