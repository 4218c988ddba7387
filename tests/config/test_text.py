import pytest

from ledd.base.errors import ConfigError
from ledd.config.text import read_tables

TEXT = '# 80 µs\n[strips."küche"]\ncount = 4\n'


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]
)
def test_the_file_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    path = tmp_path / "ledd.toml"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    tables, guesses = read_tables(path)
    assert tables == {"strips": {"küche": {"count": 4}}}
    assert bool(guesses) == (encoding == "cp1252")


def test_a_syntax_error_shows_its_line(tmp_path):
    path = tmp_path / "ledd.toml"
    path.write_text("[strips.desk]\nchip = sk6812\n")
    with pytest.raises(ConfigError, match=r"line 2.*'chip = sk6812'.*quotes"):
        read_tables(path)


def test_text_pasted_from_a_web_page_is_read(tmp_path):
    path = tmp_path / "ledd.toml"
    path.write_text('```toml\nsocket\xa0=\xa0"a\xa0b"\n```\n')
    assert read_tables(path)[0] == {"socket": "a\xa0b"}


def test_a_code_page_that_breaks_the_syntax_is_named(tmp_path):
    path = tmp_path / "ledd.toml"
    path.write_bytes('note = "\u8868"'.encode("cp932"))  # its second byte is a backslash
    with pytest.raises(ConfigError, match="Save it as UTF-8"):
        read_tables(path)
