"""WLED's JSON API, for the programs that were made for it."""
