import codecs
import tomllib

import pytest

from ledd.base.errors import ConfigError
from ledd.config.edit import with_value

BEFORE = """\
# Café
[strips.desk]  # mine
chip   = 'WS2812B'   # from the label
count = 60 # roughly
later_key = 1

# The page
[web]
listen = 8080
"""
AFTER = """\
default_target = "m"

# Café
[strips.desk]  # mine
chip   = 'WS2812B'   # from the label
count = 144 # roughly
later_key = 1
restore = true

# The page
[web]
listen = 8080

[zones.m]
spans = [{ strip = "desk" }]
"""


def edited(raw):
    raw = with_value("f", raw, ("strips", "desk", "count"), 144)
    raw = with_value("f", raw, ("strips", "desk", "restore"), True)
    raw = with_value("f", raw, ("zones", "m", "spans"), [{"strip": "desk"}])
    return with_value("f", raw, ("default_target",), "m")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "cp1252"),
    ],
)
def test_comments_line_ends_the_encoding_and_other_keys_stay(end, mark, encoding):
    before, after = (mark + text.replace("\n", end).encode(encoding) for text in (BEFORE, AFTER))
    assert edited(before) == after


def test_mixed_line_ends_code_fences_and_no_break_spaces_stay():
    before = "```toml\n[strips.desk]\r\nchip\xa0= 'x'\ncount = 60\r\n```\n"
    after = with_value("f", before.encode(), ("strips", "desk", "count"), 7)
    assert after.decode() == before.replace("60", "7")


@pytest.mark.parametrize(
    "text",
    [
        "",
        "# only a comment",
        "[strips.desk]\ncount = 60",
        "[strips.desk]\n",
        "strips.desk.count = 60\n",
        "[strips]\ndesk.count = 60\n",
        "[strips]\ndesk = { count = 60 }\n",
        "strips = { desk = { count = 60 } }\nzones = {}\n",
        "[strips.desk]\ncount = 60\n[[strips.desk.sections]]\ncount = 60\n",
        "[strips.desk]\ncount = 60\n[zones.a]\nx = 1\n[strips.other]\ncount = 1\n[[inputs]]\ny = 2\n",
        "[strips.desk.on_start]\neffect = 'fire'\n",
        "[strips.desk]\nnote = '''\ncount = 60\n[zones.m]\n'''\n",
    ],
)
def test_every_way_of_writing_a_table_can_be_edited(text):
    wanted = tomllib.loads(text) | {"default_target": "m"}
    wanted.setdefault("strips", {}).setdefault("desk", {}).update(count=144, restore=True)
    wanted.setdefault("zones", {})["m"] = {"spans": [{"strip": "desk"}]}
    assert tomllib.loads(edited(text.encode()).decode()) == wanted


@pytest.mark.parametrize("text", ['a"b', "a\\b", "a.b", "x\n[web]", "\x1b", "Küche \U0001f4a1", "#"])
def test_a_users_text_stays_text(text):
    raw = with_value("f", BEFORE.encode(), ("zones", text, "spans"), [{"strip": text}])
    assert tomllib.loads(raw.decode())["zones"] == {text: {"spans": [{"strip": text}]}}


@pytest.mark.parametrize("raw", [b"[strips", b"strips = 5", b"# \x81\xe9\n[strips.desk]\n"])
def test_a_file_that_cannot_be_kept_whole_is_refused(raw):
    with pytest.raises(ConfigError):
        with_value("f", raw, ("strips", "desk", "count"), 7)


@pytest.mark.parametrize("opening", [b"# About\n# it all\n\n", b"\n# About\n  \n"])
def test_the_comment_about_the_whole_file_stays_first(opening):
    raw = with_value("f", opening + b"# The desk\n[strips.desk]\n", ("default_target",), "m")
    assert raw == opening + b'default_target = "m"\n\n# The desk\n[strips.desk]\n'
