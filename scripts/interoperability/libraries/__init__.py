"""Libraries that are built on rpi_ws281x, run through `ledd exec`."""
