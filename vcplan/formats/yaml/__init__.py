"""Corridor and pattern files."""
