"""The Open Lighting Architecture, sending Art-Net and sACN to ledd."""
