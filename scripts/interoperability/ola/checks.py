"""Checks of OLA's Art-Net and E1.31 plugins."""

from scripts.interoperability.network import PI
from scripts.interoperability.ola.olad import olad
from scripts.interoperability.receiver import picture
from scripts.interoperability.report import becomes

COUNT = 400  # three universes


def follows(ola, pi, count):
    for seed in range(2):
        with ola.stream(pixels := picture(count, seed)):
            pi.shows(pixels)


def check_artnet_poll(receiver):
    """OLA finds ledd by ArtPoll for each of its universes, and for no other."""
    with receiver(COUNT, "artnet"), olad("artnet", range(4)) as ola:
        becomes(lambda: [ola.nodes(universe) for universe in range(4)], [[PI], [PI], [PI], []], 30)


def check_artnet(receiver):
    """Art-Net from OLA shows, in one universe."""
    with receiver(8, "artnet") as pi, olad("artnet", [0]) as ola:
        follows(ola, pi, 8)


def check_artnet_universes(receiver):
    """Art-Net from OLA shows, across three universes."""
    with receiver(COUNT, "artnet") as pi, olad("artnet", [0, 1, 2]) as ola:
        follows(ola, pi, COUNT)


def check_artnet_own_address(receiver):
    """OLA finds ledd and its Art-Net shows when `listen` is the Pi's own address."""
    with receiver(COUNT, "artnet", listen=PI) as pi, olad("artnet", [0, 1, 2]) as ola:
        becomes(lambda: ola.nodes(0), [PI], 30)
        follows(ola, pi, COUNT)


def check_artnet_slow_repeat(receiver):
    """A still Art-Net picture that OLA repeats only every 4 s stays lit."""
    pixels = picture(COUNT)
    with receiver(COUNT, "artnet") as pi, olad("artnet", [0, 1, 2]) as ola, ola.stream(pixels, every_s=4):
        pi.keeps(pixels, 12)


def check_sacn(receiver):
    """Multicast sACN from OLA shows, in one universe."""
    with receiver(8, "sacn") as pi, olad("e131", [1]) as ola:
        follows(ola, pi, 8)


def check_sacn_universes(receiver):
    """Multicast sACN from OLA shows, across three universes."""
    with receiver(COUNT, "sacn") as pi, olad("e131", [1, 2, 3]) as ola:
        follows(ola, pi, COUNT)
