"""Bring the last colour, effect and brightness back after a power cut."""
