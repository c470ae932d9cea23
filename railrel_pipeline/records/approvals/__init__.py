"""Approved norms: their files, and how they are frozen from the published tables."""
