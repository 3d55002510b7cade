"""Chooses the stops too, on corridors with too many combinations to list."""
