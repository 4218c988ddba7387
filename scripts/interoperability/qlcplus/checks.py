"""Checks of QLC+'s ArtNet and E1.31 outputs."""

from scripts.interoperability.network import PI
from scripts.interoperability.qlcplus.show import scene
from scripts.interoperability.receiver import picture

PIXELS = picture(200)  # two universes
START_S = 60
STILL_S = 12  # longer than either protocol's default timeout


def stays_lit(pi, plugin):
    with pi, scene(plugin, PIXELS):
        pi.shows(PIXELS, START_S)
        pi.keeps(PIXELS, STILL_S)


def check_artnet(receiver):
    """A still scene that QLC+ broadcasts over Art-Net shows and stays lit."""
    stays_lit(receiver(len(PIXELS), "artnet"), "ArtNet")


def check_artnet_own_address(receiver):
    """That broadcast also shows and stays lit when `listen` is the Pi's own address."""
    stays_lit(receiver(len(PIXELS), "artnet", listen=PI), "ArtNet")


def check_sacn(receiver):
    """A still scene that QLC+ multicasts over sACN shows and stays lit."""
    stays_lit(receiver(len(PIXELS), "sacn"), "E1.31")
