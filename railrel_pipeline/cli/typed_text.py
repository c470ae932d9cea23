"""Text that reaches a command through standard input or its arguments, whatever the console's code page."""

import os
import sys
from pathlib import Path

from railrel_pipeline.core.messages import UsageError, tr
from railrel_pipeline.intake.formats.encodings import detect_encoding


def standard_input() -> str:
    binary = getattr(sys.stdin, "buffer", None)
    return decoded(binary.read()) if binary else sys.stdin.read()


def argument(text: str) -> str:
    """A script saved in a code page passes bytes that are not valid in the system's encoding."""
    try:
        text.encode()
    except UnicodeEncodeError:
        return decoded(os.fsencode(text))
    return text


def decoded(content: bytes) -> str:
    """UTF-8 or UTF-16, with a mark or without. A code page can only be guessed, so the guess is reported."""
    if content.isascii() and b"\0" not in content:
        return content.decode()
    encoding = detect_encoding(Path(os.devnull), content)
    try:
        text = content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError:
        raise UsageError(
            tr(
                "the text mixes encodings or is damaged; save it as UTF-8",
                "в тексте смешаны кодировки или он повреждён; сохраните его в UTF-8",
            )
        ) from None
    if not encoding.startswith("utf"):
        sample = next((word for word in text.split() if not word.isascii()), "")
        note = tr(
            f"The text is not UTF-8, and was read as {encoding}: {sample}",
            f"Текст записан не в UTF-8 и прочитан как {encoding}: {sample}",
        )
        print(note, file=sys.stderr)
    return text
