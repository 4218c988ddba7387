"""Effects and the patterns that name them. No I/O."""
