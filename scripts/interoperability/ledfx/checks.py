"""Checks of LedFx's device types, each at its defaults."""

from scripts.interoperability.avahi import announced
from scripts.interoperability.ledfx.remote import Device, ScannedDevice
from scripts.interoperability.receiver import picture
from tests.rig.daemon import BLACK, BLUE

BANDS = 8
COUNT = 400  # three universes


def plays(pi, device):
    """Two pictures show in turn, the second stays, and the colour from before comes back at the end."""
    pi.client.fill("blue")
    pi.shows(device.play(picture(BANDS, 0)))
    pi.keeps(device.play(picture(BANDS, 1)), 3)
    device.stop()
    pi.shows([BLUE] * device.count)


def follows(receiver, protocol, kind, count=COUNT, **settings):
    with receiver(count, protocol) as pi, Device(kind, count, **settings) as device:
        plays(pi, device)


def check_scan(receiver):
    """LedFx finds ledd by scanning, learns its name and length, streams to it, and gives the strip back."""
    pi = receiver(600, more='[wled]\nname = "Hall"')
    with pi, announced(pi, pi.on_pi), ScannedDevice() as device:
        assert device.config["name"] == "Hall"
        assert device.config["sync_mode"] == "DDP"
        assert device.count == 600
        plays(pi, device)
    assert "is ignored" not in pi.log, pi.log


def check_ddp(receiver):
    """DDP from LedFx shows, in two packets a frame, and gives the strip back."""
    follows(receiver, "ddp", "ddp", 600)


def check_sacn(receiver):
    """E1.31 from LedFx shows, across three universes, and gives the strip back."""
    follows(receiver, "sacn", "e131")


def check_artnet(receiver):
    """Art-Net from LedFx shows, across three universes, and gives the strip back."""
    follows(receiver, "artnet", "artnet")


def check_opc(receiver):
    """Open Pixel Control from LedFx shows, and gives the strip back."""
    follows(receiver, "opc", "open_pixel_control")


def check_fill_after_opc(receiver):
    """After LedFx has ended Open Pixel Control with black, a fill shows within 5 s."""
    with receiver(COUNT, "opc") as pi, Device("open_pixel_control", COUNT) as device:
        pi.shows(device.play(picture(BANDS)))
        device.stop()
        pi.shows([BLACK] * COUNT)
        pi.client.fill("blue")
        pi.shows([BLUE] * COUNT, 5)


def check_wled_drgb(receiver):
    """WLED realtime from LedFx shows as DRGB, and gives the strip back."""
    follows(receiver, "wled", "udp", udp_packet_type="DRGB")


def check_wled_dnrgb(receiver):
    """WLED realtime from LedFx shows as DNRGB, in two packets a frame, and gives the strip back."""
    follows(receiver, "wled", "udp", 600, udp_packet_type="DNRGB")


def check_wled_drgbw(receiver):
    """WLED realtime from LedFx shows as DRGBW, and gives the strip back."""
    follows(receiver, "wled", "udp", 320, udp_packet_type="DRGBW")


def check_wled_warls(receiver):
    """WLED realtime from LedFx shows as WARLS, which sends only changes, and gives the strip back."""
    follows(receiver, "wled", "udp", 128, udp_packet_type="WARLS")
