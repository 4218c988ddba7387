"""From colours to SPI bits and back. No I/O."""
