"""The interface of `_rpi_ws281x`, the C layer beneath `rpi_ws281x`."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any

from ledd.compat._channel import Channel, Controller

WS2811_TARGET_FREQ = 800_000
SK6812_SHIFT_WMASK = 0xF0000000

# A strip type gives, for each place on the wire, the shift of a colour in 0xWWRRGGBB.
WS2811_STRIP_RGB = 0x00100800
WS2811_STRIP_RBG = 0x00100008
WS2811_STRIP_GRB = 0x00081000
WS2811_STRIP_GBR = 0x00080010
WS2811_STRIP_BRG = 0x00001008
WS2811_STRIP_BGR = 0x00000810

SK6812_STRIP_RGBW = 0x18100800
SK6812_STRIP_RBGW = 0x18100008
SK6812_STRIP_GRBW = 0x18081000
SK6812_STRIP_GBRW = 0x18080010
SK6812_STRIP_BRGW = 0x18001008
SK6812_STRIP_BGRW = 0x18000810

WS2812_STRIP = SK6812_STRIP = WS2811_STRIP_GRB
SK6812W_STRIP = SK6812_STRIP_GRBW

WS2811_SUCCESS = 0
WS2811_ERROR_GENERIC = -1
WS2811_ERROR_OUT_OF_MEMORY = -2
WS2811_ERROR_HW_NOT_SUPPORTED = -3
WS2811_ERROR_MEM_LOCK = -4
WS2811_ERROR_MMAP = -5
WS2811_ERROR_MAP_REGISTERS = -6
WS2811_ERROR_GPIO_INIT = -7
WS2811_ERROR_PWM_SETUP = -8
WS2811_ERROR_MAILBOX_DEVICE = -9
WS2811_ERROR_DMA = -10
WS2811_ERROR_ILLEGAL_GPIO = -11
WS2811_ERROR_PCM_SETUP = -12
WS2811_ERROR_SPI_SETUP = -13
WS2811_ERROR_SPI_TRANSFER = -14


def _field(name: str) -> tuple[Callable[[object], Any], Callable[[object, Any], None]]:
    return attrgetter(name), lambda owner, value: setattr(owner, name, value)


ws2811_t_freq_get, ws2811_t_freq_set = _field("freq")
ws2811_t_dmanum_get, ws2811_t_dmanum_set = _field("dmanum")
ws2811_t_render_wait_time_get, ws2811_t_render_wait_time_set = _field("render_wait_time")
ws2811_channel_t_gpionum_get, ws2811_channel_t_gpionum_set = _field("gpionum")
ws2811_channel_t_invert_get, ws2811_channel_t_invert_set = _field("invert")
ws2811_channel_t_count_get, ws2811_channel_t_count_set = _field("count")
ws2811_channel_t_strip_type_get, ws2811_channel_t_strip_type_set = _field("strip_type")
ws2811_channel_t_brightness_get, ws2811_channel_t_brightness_set = _field("brightness")
ws2811_led_get = Channel.get


def ws2811_led_set(channel: Channel | None, led: int, color: int) -> int:
    """Set a colour. At its exit, luma.led_matrix draws once more on what it has freed and set to None."""
    return channel.set(led, color) if channel else WS2811_ERROR_GENERIC


def ws2811_channel_t_gamma_get(channel: Channel) -> list[int]:
    return list(channel.gamma or range(256))


def ws2811_channel_t_gamma_set(channel: Channel, gamma: Sequence[int]) -> None:
    """Set a table of 256 levels. A straight one is the wrappers' default, and leaves the strip's gamma."""
    if len(gamma) != 256:
        raise ValueError(f"a gamma table has 256 levels, not {len(gamma)}")
    channel.gamma = None if list(gamma) == list(range(256)) else list(gamma)


def new_ws2811_t() -> Controller:
    return Controller()


def ws2811_channel_get(controller: Controller, number: int) -> Channel:
    return controller.channels[number]


def ws2811_set_custom_gamma_factor(controller: Controller, factor: float) -> None:
    for channel in controller.channels:
        channel.gamma = (
            [int((level / 255) ** factor * 255 + 0.5) for level in range(256)] if factor > 0 else None
        )


def ws2811_init(controller: Controller) -> int:
    """Connect to the daemon. A failure raises LeddError, which says more than a code could."""
    for channel in controller.channels:
        channel.open()
    return WS2811_SUCCESS


def ws2811_render(controller: Controller | None) -> int:
    for channel in controller.channels if controller else ():
        channel.show()
    return WS2811_SUCCESS


def ws2811_wait(controller: Controller) -> int:
    """Return at once, since `ws2811_render` has waited for the wire."""
    return WS2811_SUCCESS


def ws2811_fini(controller: Controller) -> None:
    for channel in controller.channels:
        channel.close()


delete_ws2811_t = ws2811_fini


def ws2811_get_return_t_str(code: int) -> str:
    return "Success" if code == WS2811_SUCCESS else f"Error {code}"


__all__ = [name for name in dir() if "2811" in name or name.startswith(("SK6812", "WS2812"))]
