"""How the nights report themselves: the log, the notices, and the facts behind `railrel status`."""
