"""Benchmarks. Each compares within one run, on one stand-in bus."""
