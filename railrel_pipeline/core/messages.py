"""The language of messages, and the errors that a user can mend."""

_language = "ru"
_asked_language: str | None = None


def ask_for_language(language: str | None) -> None:
    """The language that `--lang` gives. It stands above the setting."""
    global _asked_language
    _asked_language = language


def asked_language() -> str | None:
    return _asked_language


def set_language(language: str) -> None:
    global _language
    _language = language


def get_language() -> str:
    return _language


def tr(en: str, ru: str) -> str:
    """The wording for the project's `language` setting."""
    return ru if _language == "ru" else en


class UserError(Exception):
    """The data or the settings stop the work. Shown without a traceback."""

    exit_status = 1


class UsageError(UserError):
    """The command was called wrongly."""

    exit_status = 2
