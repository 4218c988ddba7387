"""What the tests and the benchmarks run ledd on."""
