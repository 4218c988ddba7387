import json
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from ledd.cli.main import ledd
from tests.capture.analyser import PIXELS, frames, sample, session


@pytest.fixture
def verify(tmp_path):
    def run(*options, hz=24e6, name="D0", chip="sk6812", **signal):
        (tmp_path / "a.sr").write_bytes(session(sample(frames(**signal), hz), [name], hz))
        return CliRunner().invoke(
            ledd, ["verify", str(tmp_path / "a.sr"), "--chip", chip, *map(str, options)]
        )

    return run


@pytest.mark.parametrize(
    ("capture", "verdict", "status"),
    [({}, "in_spec", 0), ({"hz": 6e6}, "too_coarse", 1), ({"stretch": 2.5}, "out_of_spec", 1)],
)
def test_only_in_spec_exits_with_0_and_the_picture_fits_a_terminal(verify, capture, verdict, status):
    report, text = json.loads(verify("--json", **capture).output), verify(**capture)
    assert (report["verdict"], report["frames"], text.exit_code) == (verdict, 2, status)
    assert max(map(len, text.output.splitlines())) <= 80
    assert text.output.count("●") == len(report["times"]) + 1


def test_the_order_arranges_the_pixels(verify):
    assert json.loads(verify("--json").output)["pixels"] == PIXELS
    assert json.loads(verify("--json", "--order", "RGB").output)["pixels"] == ["00ff00", "123456", "a5c381"]


def test_a_chip_from_the_config(verify, tmp_path):
    windows = "t0h_ns = [200, 400]\nt0l_ns = [800, 1000]\nt1h_ns = [700, 900]\nt1l_ns = [300, 500]\n"
    (tmp_path / "c.toml").write_text(f"[chips.mine]\n{windows}reset_us = 50\n")
    assert "T1H is outside 700-900 ns" in verify("--config", tmp_path / "c.toml", chip="mine").output


def test_a_channels_name_stays_text(verify, tmp_path):
    output = verify("--svg", tmp_path / "a.svg", name="<script>&\x1b[2J\x07").output
    assert "\x1b" not in output and "\x07" not in output
    assert "<script>&" in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())


def test_bad_options_are_explained(verify, tmp_path):
    for *options, message in (
        ("--order", "rgg", "once each"),
        ("--sample-rate", "fast", "such as 24MHz"),
        ("--channel", "9", "no channel '9'"),
        ("--svg", tmp_path / "no" / "a.svg", "cannot write"),
        ("--svg", tmp_path / "a.sr", "overwrite the capture"),
    ):
        assert message in verify(*options).exception.message
