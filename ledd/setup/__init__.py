"""`ledd setup`: from a maker's answers to a config and boot files."""
