import subprocess

import pytest

from ledd.base.errors import LeddError
from ledd.base.pixels import rows
from ledd.doctor.identify import interview
from ledd.wire.decoder import Chain
from ledd.wire.encoder import Encoder
from ledd.wire.words import WordFormat
from tests.rig import eye
from tests.rig.daemon import DESK, LEDD, wait_for
from tests.rig.setups import setup_of

STRIP = setup_of(DESK).strips["desk"]


def look(chain, question):
    return eye.look(question, chain.colors())


def identify(chain, most_channels=1005, ask=look):
    def show(levels):
        chain.receive(
            Encoder(STRIP.plan, WordFormat.uniform("r", len(levels))).to_bytes(rows(levels, 1)),
            STRIP.plan.spi_hz,
        )

    return interview(most_channels, show, lambda question, _: ask(chain, question))


@pytest.mark.parametrize("order", ["rgb", "grb", "brg", "gbr", "grbw", "rgbw", "wrgb"])
@pytest.mark.parametrize("count", [2, 3, 60, 82, 243, 251])
def test_order_and_count_are_found(order, count):
    assert identify(Chain(STRIP.chip, count, order)) == (order, count)


def test_a_chain_longer_than_one_write_is_named_as_such():
    with pytest.raises(LeddError, match=r"reaches 335 LEDs.*bufsiz"):
        identify(Chain(STRIP.chip, 336, "grb"))


def test_a_wrong_answer_is_caught():
    def colour_blind(chain, question):
        return (
            look(chain, question).replace("green", "red") if "far end" in question else look(chain, question)
        )

    with pytest.raises(LeddError, match="do not add up"):
        identify(Chain(STRIP.chip, 59, "grb"), ask=colour_blind)


def test_the_command_finds_a_chain_that_differs_from_the_config_and_leaves_it_dark(start, make_pi):
    daemon = start(DESK, make_pi(bufsiz=4096))
    chain = Chain(STRIP.chip, 37, "wrgb")

    def catch_up():
        for transfer in daemon.pi.bus.new_transfers():
            chain.receive(transfer.data, transfer.clock_hz)

    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen([LEDD, "identify"], env=daemon.env, **pipes) as process:
        said = ""
        while letter := process.stdout.read(1):
            said += letter.decode()
            if said.endswith("): "):
                catch_up()
                process.stdin.write(f"{look(chain, said.splitlines()[-1])[0]}\n".encode())
                said = ""
    assert process.returncode == 0
    assert "RGBW" in said
    assert said.endswith('chip = "ws2814a"\norder = "wrgb"\ncount = 37\n')
    wait_for(lambda: catch_up() or not chain.colors().any())
