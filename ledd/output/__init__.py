"""Buses and their writer threads: the only code that shares memory between threads."""
