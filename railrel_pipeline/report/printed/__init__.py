"""The sheets that are made for A4: the summary, and the two forms to sign."""
