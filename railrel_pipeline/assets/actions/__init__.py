"""Corrective actions: the user's list, the study of each one that is done, and their pooled effects."""
