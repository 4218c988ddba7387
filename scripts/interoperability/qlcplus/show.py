"""QLC+ without a screen, on a workspace whose one scene starts by itself."""

import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

from scripts.interoperability.network import SENDER
from scripts.interoperability.process import running
from scripts.interoperability.receiver import universes

WORKSPACE = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE Workspace>
<Workspace xmlns="http://www.qlcplus.org/Workspace">
 <Engine Autostart="0">
  <InputOutputMap>{outputs}</InputOutputMap>
  {fixtures}
  <Function ID="0" Type="Scene" Name="Picture">{values}</Function>
 </Engine>
</Workspace>
"""
# Its lines are the machine's addresses in sorted order, so the cable's comes before loopback's.
OUTPUT = """<Universe Name="Universe {n}" ID="{n}">
 <Output Plugin="{plugin}" UID="{address}" Line="0"/>
</Universe>"""
FIXTURE = """<Fixture>
 <Manufacturer>Generic</Manufacturer><Model>Generic</Model><ID>{n}</ID><Name>Strip {n}</Name>
 <Universe>{n}</Universe><Address>0</Address><Channels>{channels}</Channels>
</Fixture>"""


def workspace(plugin, pixels):
    outputs = fixtures = values = ""
    for n, levels in enumerate(universes(pixels)):
        outputs += OUTPUT.format(n=n, plugin=plugin, address=SENDER)
        fixtures += FIXTURE.format(n=n, channels=len(levels))
        pairs = ",".join(f"{channel},{level}" for channel, level in enumerate(levels))
        values += f'<FixtureVal ID="{n}">{pairs}</FixtureVal>'
    return WORKSPACE.format(outputs=outputs, fixtures=fixtures, values=values)


@contextmanager
def scene(plugin, pixels):
    """Play these pixels meanwhile, through an output plugin at its defaults."""
    with tempfile.TemporaryDirectory(prefix="ledd-interop-") as home:
        show = Path(home, "show.qxw")
        show.write_text(workspace(plugin, pixels))
        env = {
            "PATH": os.environ["PATH"],
            "HOME": home,
            "XDG_RUNTIME_DIR": home,
            "QT_QPA_PLATFORM": "offscreen",
        }
        with running(["qlcplus", "--nowm", "--operate", "--open", show], Path(home, "qlcplus.log"), env=env):
            yield
