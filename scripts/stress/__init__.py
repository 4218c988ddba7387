"""Trying to break ledd: the soak and the fuzzer."""
