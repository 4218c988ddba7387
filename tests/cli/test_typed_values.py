"""Values as people type them, on the command line and in the config."""

import pytest

from ledd.base.errors import ConfigError, LeddError
from ledd.cli.options import parse_share
from tests.rig.daemon import DESK, refusal
from tests.rig.setups import setup_of


@pytest.mark.parametrize(
    ("text", "share"),
    [
        ("50", 0.5),
        ("2", 0.02),
        ("1", 1),
        ("0,5", 0.5),
        ("12,5%", 0.125),
        ("1 %", 0.01),
        ("-10", -0.1),
        ("100", 1),
    ],
)
def test_a_share_may_be_a_bare_percentage_and_have_a_comma(text, share):
    assert parse_share(text) == share


@pytest.mark.parametrize(
    ("text", "said"), [("1.5", "1.5% or 150%"), ("128", "0% to 100%"), ("nan", "0% to 100%")]
)
def test_a_share_is_not_guessed(text, said):
    with pytest.raises(LeddError, match=said):
        parse_share(text)


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("brightness", "60%", 0.6),
        ("brightness", "0,6", 0.6),
        ("gamma", "2,2", 2.2),
        ("max_ma", "2,5 A", 2500),
        ("max_ma", "800mA", 800),
        ("refresh_s", "1,5s", 1.5),
    ],
)
def test_a_number_in_the_config_may_have_a_comma_or_a_unit(key, text, value):
    assert getattr(setup_of(f'{DESK}{key} = "{text}"').strips["desk"].config, key) == value


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("brightness = 60", 'write "60%"'),
        ('max_ma = "2,500"', "2500 or 2.500"),
        ('refresh_s = "1:30"', "1h30 or 1m30"),
        ('gamma = "50%"', "must be a number"),
    ],
)
def test_an_ambiguous_number_in_the_config_is_named_as_such(line, said):
    with pytest.raises(ConfigError, match=said):
        setup_of(DESK + line)


def test_commands_take_values_as_typed(daemon):
    for line in ("on Rainbow -b 50 --off-after 1h30 --fade 0,1s", "scene save film night"):
        assert daemon.ledd(*line.split()).returncode == 0
    status = daemon.client.status()
    assert status["scenes"] == ["film night"]
    assert status["targets"]["desk"]["light"].items() >= {"effect": "rainbow", "brightness": 0.5}.items()
    assert status["targets"]["desk"]["light"]["off_after"] == pytest.approx(5400, abs=120)
    assert "1h30 or 1m30" in refusal(daemon.ledd("on", "--off-after", "1:30"), 2)


def test_a_word_that_belongs_to_another_command_is_told_which(daemon):
    daemon.client.scene("save", "film night")
    for line, said in {
        "fill rainbow": "ledd effect rainbow",
        "effect red": "ledd fill red",
        "on film night": "ledd scene apply 'film night'",
        "on desk": "--target desk",
        "on 50%": "ledd brightness 50%",
        "effect party": "--palette party",
        "fill ornage": "Did you mean 'orange'?",
    }.items():
        assert said in refusal(daemon.ledd(*line.split()))


def test_commands_without_a_target_take_the_default(start):
    daemon = start(f'default_target = "end"\n{DESK}[zones.end]\nspans = [{{ strip = "desk", start = 3 }}]')
    daemon.ledd("fill", "red")
    assert daemon.shown() == [(0, 0, 0)] * 3 + [(255, 0, 0)]
