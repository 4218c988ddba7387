import signal

import pytest

from ledd import LeddError
from ledd.wire.decoder import Chain
from tests.rig.daemon import BLACK, BLUE, DESK, RED, ledd, refusal, wait_for
from tests.rig.datasheets import colors
from tests.rig.setups import setup_of

SHELF = '[strips.shelf]\nchip = "sk6812"\ncount = 2\ndevice = "/dev/spidev1.0"\non_exit = "keep"\n'


def history(daemon, since, count, order="grb", chip="sk6812"):
    """What a chain of that length shows after each transfer."""
    chain = Chain(setup_of(DESK.replace("sk6812", chip)).strips["desk"].chip, count, order)
    states = []
    for transfer in daemon.pi.bus.transfers():
        chain.receive(transfer.data, transfer.clock_hz)
        states.append(list(map(tuple, chain.colors().tolist())))
    return states[since:]


def test_sighup_adds_a_strip_while_the_other_does_not_blink_and_clients_stay(start, make_pi):
    daemon = start(DESK, make_pi(buses=(0, 1)))
    daemon.client.fill("red")
    since = len(daemon.pi.bus.transfers()) - 1
    daemon.write_config(DESK + SHELF)
    daemon.process.send_signal(signal.SIGHUP)
    wait_for(lambda: "reloaded" in daemon.log)
    daemon.client.fill("blue", "shelf")
    assert daemon.shown(1) == [BLUE] * 2
    assert all(colors(transfer) == [RED] * 4 for transfer in daemon.pi.bus.transfers()[since:])


def test_a_dropped_strip_goes_dark_frees_its_bus_and_its_watcher_is_told(start, make_pi):
    daemon = start(DESK + SHELF, make_pi(buses=(0, 1)))
    daemon.client.fill("blue", "shelf")
    frames = daemon.client.watch("shelf")
    next(frames)
    daemon.reload(DESK)
    assert daemon.shown(1) == [BLACK] * 2
    with pytest.raises(LeddError, match="removed shelf"):
        list(frames)
    daemon.reload(DESK + SHELF)


def test_dropped_leds_go_dark_and_the_rest_do_not_blink(daemon):
    daemon.client.fill("red")
    since = len(daemon.pi.bus.transfers())
    daemon.reload(DESK.replace("4", "2"))
    daemon.client.frame([RED])
    assert {tuple(state) for state in history(daemon, since, 4)} - {(RED,) * 4} == {(RED, RED, BLACK, BLACK)}


def test_dropped_leds_go_dark_when_the_plan_changes_too(start, make_pi):
    daemon = start('[strips.desk]\nchip = "rgb-3210-ic"\ncount = 400', make_pi(bufsiz=4096))
    daemon.client.fill("red")
    daemon.reload('[strips.desk]\nchip = "rgb-3210-ic"\ncount = 300')
    daemon.client.frame([RED])
    assert daemon.strip()["plan"]["spi_bits"] == 4
    assert history(daemon, 0, 400, chip="rgb-3210-ic")[-1] == [RED] * 300 + [BLACK] * 100


@pytest.mark.parametrize(
    ("config", "words"),
    [("count = ", "not valid TOML"), (DESK + "cuont = 3", "cuont"), (SHELF, "/dev/spidev1.0 does not exist")],
)
def test_a_bad_config_is_reported_and_the_old_one_goes_on(daemon, config, words):
    daemon.client.fill("red")
    daemon.write_config(config)
    assert words in refusal(daemon.ledd("reload"), 78)
    assert words in daemon.log
    assert words in daemon.ledd("status").stdout
    assert daemon.shown() == [RED] * 4
    daemon.client.fill("blue", "desk")
    daemon.reload(DESK)
    assert daemon.client.status()["reload_error"] is None


@pytest.mark.process
def test_init_writes_a_valid_config_and_never_overwrites(tmp_path):
    config = tmp_path / "etc/ledd.toml"
    assert "Did you mean 'sk6812'" in refusal(ledd("init", "--config", config, "--chip", 'sk681"'), 78)
    assert ledd("init", "--config", config, "--chip", "sk6812", "--count", 144).returncode == 0
    assert "left alone" in refusal(ledd("init", "--config", config))
    assert "144 x sk6812" in ledd("check", "--config", config).stdout


def test_reload_prints_the_new_configs_warnings(daemon):
    daemon.write_config(DESK.replace("4", "600") + "dither = true")
    assert "dither will flicker" in refusal(daemon.ledd("reload"), 0)
