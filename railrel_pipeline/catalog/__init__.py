"""Sources and indicators, each declared once."""
