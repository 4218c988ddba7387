"""QLC+, playing a scene to ledd over Art-Net and sACN."""
