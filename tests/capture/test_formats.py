import io
import json
import subprocess
import tracemalloc
import zipfile
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledd.base.errors import LeddError
from ledd.capture import chart, sigrok, trace
from ledd.capture.judge import judge
from ledd.capture.load import load, read
from ledd.wire.chips import builtin_chips
from tests.capture import analyser
from tests.capture.analyser import dsview_csv, frames, metadata, saleae_csv, sample, session, vcd, zipped
from tests.rig.tools import need

SAMPLES = sample(frames())
CSV, VCD = saleae_csv(SAMPLES), vcd(SAMPLES)
SK6812 = builtin_chips()["sk6812"]


def parsed(data, *options):
    return read(io.BytesIO(data.encode() if isinstance(data, str) else data), *options)


def assert_holds(found, samples=SAMPLES, hz=24e6):
    assert found.sample_hz == pytest.approx(hz, rel=1e-5) and not found.starts_high
    assert found.bounds[1:-1].tolist() == (np.flatnonzero(np.diff(samples)) + 1).tolist()


def test_a_session_of_version_1():
    head = {"version": "1", "metadata": metadata(equals=" = ")}
    assert_holds(parsed(zipped(head | {"logic-1": SAMPLES.tobytes()})))


def test_wide_samples_in_many_chunks_are_read_in_numeric_order():
    data = (SAMPLES.astype("<u2") << 11 | 1).tobytes()
    chunks = {f"logic-1-{n + 1}": data[at : at + 999] for n, at in enumerate(range(0, len(data), 999))}
    names = [f"D{n}" for n in range(16)]
    found = parsed(zipped({"metadata": metadata(names, unitsize=2)} | dict(sorted(chunks.items()))))
    assert_holds(found)
    assert found.channel.name == "D11"


@pytest.mark.parametrize("hz", [5e6, 24e6])
@pytest.mark.parametrize(
    "output",
    [
        "vcd",
        "csv",
        "csv:label=off",
        "csv:time=true",
        "csv:time=true:dedup=true",
        "csv:time=true:label=channel",
        "csv:time=true:header=false",
        "csv:value=;",
    ],
)
def test_what_sigrok_converts_holds_the_same_edges(tmp_path, output, hz):
    samples = sample(frames(), hz)
    (tmp_path / "a.sr").write_bytes(session(samples << 1, ("idle", "data"), hz))
    found = parsed(subprocess.check_output([need("sigrok-cli"), "-i", tmp_path / "a.sr", "-O", output]))
    assert_holds(found, samples, hz)
    assert found.channel.name == ("D1" if "header=false" in output else "data")


@pytest.mark.parametrize("hz", [4e6, 6.25e6, 12e6, 16e6, 24e6, 25e6, 125e6 / 3, 100e6, 500e6])
@pytest.mark.parametrize("write", [vcd, saleae_csv])
def test_the_rate_comes_from_the_edges_and_not_from_the_timescale(write, hz):
    samples = sample(frames(times=(303, 911, 607, 607)), hz)
    assert_holds(parsed(write(samples, hz)), samples, hz)


@pytest.mark.parametrize("every_sample", [False, True])
@pytest.mark.parametrize("hz", [20e6, 100e6])
def test_dsviews_csv_holds_its_one_frame_and_the_reset_after_it(hz, every_sample):
    samples = sample(frames(count=1), hz)
    found = parsed(dsview_csv(samples, hz, every_sample))
    assert_holds(found, samples, hz)
    assert found.bounds[-1] == pytest.approx(samples.size, abs=1)


@pytest.mark.parametrize(
    ("delimiter", "fraction"), [(",", ".0"), (",", ".000000000000000000e+00"), (";", ",0"), ("\t", ".00")]
)
def test_levels_may_be_written_as_decimals(delimiter, fraction):
    head, *rows = CSV.replace(",", delimiter).splitlines()
    assert_holds(parsed("\n".join([head, *(row + fraction for row in rows)])))


def test_a_simulators_vcd_with_vectors_unknowns_and_comments():
    head = """$date today $end $timescale\n 1 ns\n$end $scope module top $end $var reg 8 # bus [7:0] $end
    $var real 64 r level $end $var wire 1 ! din $end $var wire 1 ! alias $end $upscope $end
    $enddefinitions $end $comment #9 1! $end $dumpvars x! bxxxx # r0.5 r $end\n"""
    body = VCD.partition("$enddefinitions $end")[2].replace("1!", "b101 #\nb1 !")
    assert_holds(parsed(head + body))
    assert_holds(parsed(head + body, "alias"))


@pytest.mark.parametrize(
    "data",
    [
        CSV.encode("utf-8-sig"),
        CSV.encode("utf-16"),
        CSV.encode("utf-16-be"),
        VCD.replace("\n", "\r\n").encode("utf-16"),
        CSV.replace("\n", "\r\n\r\n"),
        CSV.replace(",", ";").replace(".", ","),
        CSV.replace(",", "\t").strip(),
        CSV.replace("\n", ",\n"),
        '"' + CSV.replace(",", '","').replace("\n", '"\n"').replace(".", ",")[:-1],
        CSV.replace("\n", "\ns,level\n", 1),
        "My strip\n\n" + CSV,
        CSV.partition("\n")[2],
        saleae_csv(SAMPLES, digits=15).replace(",", ", "),
        "Time (us),Volts,A\n" + "".join(f"{n / 24:.4f},3.3,{level}\n" for n, level in enumerate(SAMPLES)),
    ],
    ids=range(14),
)
def test_text_as_other_programs_and_spreadsheets_save_it(data):
    assert_holds(parsed(data))


def test_a_file_that_ends_with_its_last_edge_keeps_its_last_frame():
    assert judge(parsed(CSV.rsplit("\n", 2)[0]), SK6812, "grb").frames == 2


def test_bare_levels_need_a_rate():
    text = "".join(f"{level}\n" for level in SAMPLES)
    with pytest.raises(LeddError, match="--sample-rate"):
        parsed(text)
    assert_holds(parsed(text, None, 24e6))


def test_a_channel_is_chosen_by_number_or_name_or_else_by_its_data():
    select = np.arange(SAMPLES.size) > 50
    data = session(select.astype(np.uint8) | SAMPLES << 1 | SAMPLES << 2, ("CS", "left", "right", "spare"))
    assert [parsed(data, wanted).channel.number for wanted in (None, "2", "Right")] == [1, 2, 2]
    assert [channel.name for channel in parsed(data).also_active] == ["right"]
    for wanted, message in (("3", "stays low"), ("4", r"Choose from: 0 \('CS'\), 1")):
        with pytest.raises(LeddError, match=message):
            parsed(data, wanted)


REFUSED = {
    "is empty": b"",
    "neither a sigrok session nor lines": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "nor lines of text": b"0," * 400_000,
    "no CSV with rows": b"Dear diary,\nthe strip is lit.\n",
    "no sigrok session": zipped({"meta.json": "{}"}),
    "does not unpack": session(SAMPLES)[:-30],
    "samples are missing": zipped({"metadata": metadata(), "logic-1-1": b"\0", "logic-1-3": b"\1"}),
    "not packed as sigrok": zipped({"metadata": metadata()}, zipfile.ZIP_BZIP2),
    "unitsize": zipped({"metadata": metadata(unitsize=0), "logic-1": b"\0"}),
    "no channel ever changes": session(SAMPLES * 0, ("D0", "D1")),
    "header has no end": VCD[:30],
    "backwards at '#12'": VCD + "#12",
    "run backwards": CSV + "0.0,1\n",
    "'0.1' does not have 2 columns": CSV + "0.1",
    "'0.1,7' has a level": CSV + "0.1,7\n",
    "'nan,1' does not begin with a time": CSV + "nan,1\n",
    "'#N/A,0' does not begin with a time": CSV.replace("\n", "\n#N/A,0\n", 1),
    "not in the first column": "A,Time [s]\n0,0.1\n1,0.2\n",
    "ISO 8601": "Time [s],A\n2024-01-01T00:00:00.000000000+00:00,1\n",
    "no digital channel": "Time [s],A\n0.0,3.3\n0.1,0.2\n",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_file_is_refused_with_the_cause(cause):
    with pytest.raises(LeddError, match=cause):
        parsed(REFUSED[cause])


def test_a_huge_file_and_a_folder_are_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(trace.MAX_BYTES + 1)
    for name, cause in (("huge", "larger than 256 MiB"), (".", "not a regular file"), ("no", "cannot read")):
        with pytest.raises(LeddError, match=cause):
            load(tmp_path / name)


def test_a_zip_with_a_huge_directory_is_refused(tmp_path):
    (tmp_path / "a.sr").write_bytes(zipped({f"{n:060000}": "" for n in range(40)}))
    with pytest.raises(LeddError, match="directory is larger"):
        load(tmp_path / "a.sr")


def test_a_session_is_unpacked_in_blocks_and_only_up_to_the_cap(monkeypatch):
    data = session(np.append(np.zeros(16 << 20, np.uint8), SAMPLES))
    tracemalloc.start()
    try:
        parsed(data)
        assert tracemalloc.get_traced_memory()[1] < 4 << 20
    finally:
        tracemalloc.stop()
    monkeypatch.setattr(sigrok, "MAX_BYTES", 16 << 20)
    with pytest.raises(LeddError, match="unpacks to more than 16 MiB"):
        parsed(data)


def test_edges_are_capped():
    with pytest.raises(LeddError, match="more than 4,000,000 edges"):
        parsed(session(np.tile(np.array([0, 1], np.uint8), 2_000_001)))


@settings(max_examples=200)
@given(st.sampled_from(analyser.seeds()), st.data())
def test_a_damaged_file_gives_a_verdict_or_an_error(seed, data):
    at = data.draw(st.integers(0, len(seed)))
    patch = data.draw(st.binary(max_size=4) | st.text("019e-.,;#$\n ", max_size=8).map(str.encode))
    rest = data.draw(st.sampled_from([b"", seed[at:], seed[at + len(patch) :]]))
    with suppress(LeddError):
        result = judge(parsed(seed[:at] + patch + rest), SK6812, "grb")
        assert json.dumps(result.report(), allow_nan=False) and chart.svg(result)
