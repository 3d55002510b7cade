"""Corridors from open rail formats and from tables."""
