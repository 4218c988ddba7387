import pytest

from ledd.config.zones import CORNERS
from ledd.setup.answers import parse_choice, parse_label, parse_length, parse_supply
from ledd.setup.person import Person
from ledd.wire.chips import builtin_chips


@pytest.mark.parametrize(
    ("label", "chip"),
    [
        ("WS2812B", "ws2812b"),
        ("ws 2812 b", "ws2812b"),
        ("BTF WS2812B ECO 5V 60LED/m IP30", "ws2812b"),
        ("WS2812B-V5", "ws2812b-v5"),
        ("SK6812", "sk6812"),
        ("SK6812 RGB", "sk6812"),
        ("SK6812RGBW", "sk6812-rgbw"),
        ("SK6812 5V RGBWW 144/m", "sk6812-rgbw"),
        ("sk6812rgbnw", "sk6812-rgbw"),
        ("RGBW", "sk6812-rgbw"),
        ("NeoPixel", "ws2812b"),
        ("Adafruit NeoPixel RGBW", "sk6812-rgbw"),
        ("WS2814 RGBW 24V", "ws2814"),
        ("DotStar", "apa102"),
        ("APA102C", "apa102"),
        ("SK6812 GRBW", "sk6812-rgbw"),
    ],
)
def test_a_label_names_its_chip(label, chip):
    assert parse_label(label, builtin_chips()) == chip


@pytest.mark.parametrize(
    ("label", "said"),
    [("TM1814 RGBW", "rests high"), ("ws8212b", "Did you mean"), ("LED strip", "ledd chips")],
)
def test_an_unknown_label_is_not_guessed(label, said):
    with pytest.raises(ValueError, match=said):
        parse_label(label, builtin_chips())


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("144", 144),
        ("about 300 LEDs", 300),
        ("1,200", 1200),
        ("32x8", 256),
        ("16 \u00d7 16 matrix", 256),
        ("1m 144 LEDs", 144),
        ("1,200 LEDs", 1200),
        ("5m", 300),
        ("2,5 m", 150),
        ("1 m, 144 LEDs/m", 144),
        ("30/m 5 metres", 150),
        ("50cm", 30),
    ],
)
def test_a_length_gives_a_count(text, count):
    assert parse_length(text) == count


@pytest.mark.parametrize("text", ["0", "-5", "long", "1.5", "144/m", "9" * 400, "1000x1000"])
def test_what_is_no_length_is_refused(text):
    with pytest.raises(ValueError, match="LEDs"):
        parse_length(text)


@pytest.mark.parametrize(
    ("text", "ma"),
    [
        ("3", 3000),
        ("3A", 3000),
        ("2,5 amps", 2500),
        ("5V 10A", 10_000),
        ("5V3A", 3000),
        ("5V/3A", 3000),
        ("2,500 mA", 2500),
        ("2400", 2400),
        ("12 V 60 W", 5000),
        ("5.1V 3.0A 15.3W", 3000),
        ("Input 100-240V 0.5A Output 5V 2A", 2000),
    ],
)
def test_a_supplys_label_gives_its_current(text, ma):
    assert parse_supply(text) == ma


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("60", "60 A or 60 mA"),
        ("60W", "voltage"),
        ("5V", "no current"),
        ("2,500 A", "2500 or 2.500"),
        ("0", "no current"),
        ("5", "5 A or 5 V"),
        ("12", "12 A or 12 V"),
        ("1/2 A", "one current"),
        ("2-3A", "one current"),
        ("-3 A", "one current"),
        ("5V 2A 12V 10A", "one current"),
        ("500 mA or 2 A", "one current"),
        ("5V 12V 60W", "one current"),
    ],
)
def test_a_current_is_never_guessed(text, said):
    with pytest.raises(ValueError, match=said):
        parse_supply(text)


@pytest.mark.parametrize("text", ["bottom-left", "Bottom left", "bl", "bottom l"])
def test_a_choice_may_be_shortened(text):
    assert parse_choice(text, CORNERS) == "bottom-left"


@pytest.mark.parametrize(
    ("typed", "answer"), [([""], 60), (["?"], None), (["I don\u2019t know"], None), (["long", "12"], 12)]
)
def test_a_question_has_a_default_and_an_i_dont_know_and_is_asked_until_it_makes_sense(typed, answer):
    person = Person(lambda _: None, lambda *_: typed.pop(0))
    assert person.ask("How long?", parse_length, "60") == answer
