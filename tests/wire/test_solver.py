import tomllib
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledd.config.schema import ChipConfig, ClockedChipConfig
from ledd.wire.boards import BOARDS, identify_board
from ledd.wire.chips import Chip, Window, builtin_chips
from ledd.wire.solver import solve
from tests.rig.daemon import REPO
from tests.rig.datasheets import SHEETS
from tests.rig.pi import MHZ, MODELS

CHIPS = builtin_chips()


@pytest.mark.parametrize("name", SHEETS)
def test_the_table_holds_the_datasheets_figures(name):
    chip, sheet = CHIPS[name], SHEETS[name]
    assert (chip.t0h_ns, chip.t0l_ns, chip.t1h_ns, chip.t1l_ns, chip.reset_us) == (*sheet[:4], sheet.reset_us)
    assert (chip.period_ns or (0, float("inf"))) == pytest.approx(sheet.period, abs=0.01)


def test_every_built_in_chip_is_a_valid_config_table_with_a_source():
    tables = tomllib.loads((REPO / "ledd/wire/chips.toml").read_text())
    for table in tables.values():
        assert (
            "atasheet"
            in (ClockedChipConfig if "clock_hz" in table else ChipConfig).model_validate(table).source
        )


@pytest.mark.parametrize("optimize", ["margin", "speed"])
@pytest.mark.parametrize("board", BOARDS.values(), ids=BOARDS)
def test_every_chip_has_a_plan_in_spec_on_every_board(board, optimize):
    assert [name for name, chip in CHIPS.items() if not solve(chip, board.parents_hz, optimize).in_spec] == []


@pytest.mark.parametrize("name", MODELS)
def test_the_board_is_named_from_its_device_tree(name):
    model, soc, _, parents = MODELS[name]
    board = identify_board(model, f"raspberrypi,board brcm,{soc}")
    assert (board.name, board.parents_hz or (0,)) == (name, parents)


def test_a_zero_2_is_a_zero():
    assert identify_board("Raspberry Pi Zero 2 W Rev 1.0", "brcm,bcm2837").name == "zero"


def test_touching_the_edges_is_out_of_spec():
    plan = solve(CHIPS["kaaf-5050rgbst-ic12"], (200 * MHZ,), spi_bits=3, spi_hz=2_500_000)
    assert (plan.margin_ns, plan.in_spec) == (0, False)


def test_speed_takes_the_shortest_bit_that_keeps_20_ns():
    # T0L is three SPI bits and at least 750 + 20 ns; a Pi 5's bit times come in steps of 10 ns.
    plan = solve(replace(CHIPS["sk6812"], t1h_measured_ns=None), (200 * MHZ,), "speed")
    assert (plan.zero, plan.one, plan.period_ns) == ("1000", "1100", pytest.approx(4 * 260))
    assert solve(CHIPS["sk6812"], (200 * MHZ,), "speed").period_ns == pytest.approx(4 * 270)


def exact_margin(chip, parents, request, bits, zero_high, one_high):
    margins = []
    for parent in parents:
        divider = -(-parent // request)
        bit = Fraction(10**9 * (divider + divider % 2), parent)
        counts = (zero_high, bits - zero_high, one_high, bits - one_high)
        for count, (low, high) in zip(
            counts, (chip.t0h_ns, chip.t0l_ns, chip.t1h_ns, chip.t1l_ns), strict=True
        ):
            margins += [count * bit - low, high - count * bit]
    return min(margins)


@st.composite
def chips(draw):
    bit, bits = draw(st.integers(220, 420)), draw(st.sampled_from([3, 4]))
    zero_high, one_high = draw(st.sampled_from(list(combinations(range(1, bits), 2))))
    slack = st.integers(-10, 150)
    counts = (zero_high, bits - zero_high, one_high, bits - one_high)
    return Chip("any", *(Window(n * bit - draw(slack), n * bit + 21 + draw(slack)) for n in counts), 80)


@settings(max_examples=25)
@given(chips(), st.sampled_from(["pi3", "pi4", "pi5"]))
def test_no_request_in_a_sweep_beats_the_solver(chip, board):
    parents = BOARDS[board].parents_hz
    swept = [
        exact_margin(chip, parents, 10**9 // bit_ns, bits, *highs)
        for bit_ns in range(150, 600, 3)
        for bits in (3, 4)
        for highs in combinations(range(1, bits), 2)
    ]
    widest, fastest = solve(chip, parents), solve(chip, parents, "speed")
    for plan in (widest, fastest):
        margin = exact_margin(chip, parents, plan.spi_hz, plan.spi_bits, plan.zero_high, plan.one_high)
        assert plan.margin_ns == pytest.approx(float(margin), abs=1e-5)
    assert widest.margin_ns >= max(swept) - 1e-5 or max(swept) <= 0
    assert fastest.margin_ns >= min(20, widest.margin_ns)
    assert fastest.period_ns <= widest.period_ns


@pytest.mark.parametrize("optimize", ["margin", "speed"])
@pytest.mark.parametrize("board", BOARDS.values(), ids=BOARDS)
@pytest.mark.parametrize(
    ("name", "measured_ns"), [("sk6812", 520), ("sk6812-rgbw", 520), ("ws2812b", 625), ("ws2812b-v5", 542)]
)
def test_a_one_is_20_ns_longer_than_real_chips_were_measured_to_need(name, measured_ns, board, optimize):
    plan = solve(CHIPS[name], board.parents_hz, optimize)
    assert plan.one.count("1") * 1e9 / max(plan.clocks_hz) >= measured_ns + 20 - 1e-6


def test_a_measured_figure_never_pushes_a_plan_out_of_spec():
    assert solve(replace(CHIPS["sk6812"], t1h_measured_ns=900), (200 * MHZ,)).margin_ns == 150


@pytest.mark.parametrize("bits", [3, 4])
def test_a_width_and_a_clock_that_are_asked_for_are_kept(bits):
    plan = solve(CHIPS["sk6812"], (200 * MHZ,), spi_bits=bits, spi_hz=2_700_000)
    assert (plan.spi_bits, plan.spi_hz) == (bits, 2_700_000)


def test_among_equal_margins_the_shorter_bit_wins():
    # A zero's high time limits both 100/110 and 1000/1100 to 50 ns, at 300 ns for an SPI bit.
    wide = Window(100, 5000)
    plan = solve(Chip("roomy", Window(250, 350), wide, Window(500, 5000), wide, 80), (200 * MHZ,))
    assert (plan.zero, plan.one, plan.margin_ns) == ("100", "110", pytest.approx(50))
