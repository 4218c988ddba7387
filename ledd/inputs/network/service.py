"""All the network inputs of a config. Nothing listens unless the config names it."""

import logging
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from ledd.config.address import Address
from ledd.config.inputs import InputSetup
from ledd.inputs.bind import BindError
from ledd.inputs.network.feed import Feed, Sink
from ledd.protocol.status import InputStatus

if TYPE_CHECKING:
    from ledd.inputs.network.ports import Port

log = logging.getLogger(__name__)


def _note_closed(feeds: Sequence[Feed], error: BindError | None) -> None:
    if error:
        log.warning("%s", error)
    for feed in feeds:
        feed.advice = error.message if error else None


class NetworkInputs:
    """Opens and closes the ports that the config's inputs need."""

    def __init__(self, sink: Sink) -> None:
        self._sink = sink
        self._ports: dict[tuple[str, Address], Port] = {}
        self._feeds: list[Feed] = []
        self._settled: list[Feed] = []

    def configure(self, setups: Sequence[InputSetup]) -> None:
        """Switch to these inputs, keeping unchanged ones. After a LeddError, call it with the old inputs."""
        known = {feed.setup: feed for feed in self._settled}
        self._feeds = [known.pop(setup) if setup in known else Feed(setup, self._sink) for setup in setups]
        wanted: dict[tuple[str, Address], list[Feed]] = {}
        for feed in self._feeds:
            wanted.setdefault((feed.setup.config.protocol, feed.setup.listen), []).append(feed)
        for key in self._ports.keys() - wanted.keys():
            self._ports.pop(key).close()
        for key, feeds in wanted.items():
            if key not in self._ports:
                from ledd.inputs.network.ports import Port  # most daemons have no input, and start sooner

                try:
                    self._ports[key] = Port(*key, feeds)
                except BindError as error:
                    if not feeds[0].setup.comes_with_wled:  # the inputs that [wled] adds are optional
                        raise
                    _note_closed(feeds, error)
                else:
                    _note_closed(feeds, None)
            elif self._ports[key].receiver.feeds != feeds:
                self._ports[key].serve(feeds)

    def settle(self) -> None:
        """Remove the layers of the inputs that the new config dropped, now that it stands."""
        for feed in self._settled:
            if feed not in self._feeds:
                feed.release()
        self._settled = self._feeds

    def report(self, dimmed_to: Callable[[str], float | None]) -> list[InputStatus]:
        return [feed.report(time.monotonic(), dimmed_to(feed.setup.target)) for feed in self._feeds]

    def close(self) -> None:
        self.configure([])
