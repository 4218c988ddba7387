"""`ledd exec` puts this folder on a script's path, where each file is a top-level module."""
