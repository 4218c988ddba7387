"""Logic-analyser captures: read one, decode its frames, and judge their timing. Only `load` does I/O."""
