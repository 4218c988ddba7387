"""Sources of pictures: each a parser without I/O and a thin listener."""
