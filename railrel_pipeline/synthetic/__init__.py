"""Seeded generators of synthetic exports. They share no code with intake, so each is a check on the other.

Times are whole seconds since 1970, and durations and delays whole seconds, so that totals are exact.
"""
