"""For the fuzzer: commands of WLED's JSON API, and lights in several states to translate them for."""

from dataclasses import replace
from functools import cache

from ledd.inputs.wled.api import Api
from tests.rig.canvas import zone
from tests.rig.daemon import DESK
from tests.rig.virtual import World

COMMANDS = [
    b'{"on":true,"tt":0,"bri":128,"seg":{"bri":128,"i":[0,2,[1,2,3,4],3,"FF8800",{"r":1,"g":2,"b":3}]}}',
    b'{"seg":[{"id":0,"on":true,"bri":255,"col":[[1,2,3],[],"00000001"],"cct":39}],"v":true}',
    b'{"on":"t","bri":"~-10","transition":7,"seg":[{"fx":"~","pal":3,"sx":"~5","ix":9},{"frz":"t","rev":true}]}',
    b'{"on":true,"live":true,"bri":255,"udpn":{"send":false,"recv":true},"lor":1}',
    b'{"on":false,"live":false,"ps":1,"pl":101,"np":true,"nl":{"on":true,"dur":5,"mode":1}}',
    b'{"ps":"1~5~","seg":{"id":1,"cct":6500,"frz":false,"fx":"r"}}',
]
_PLAYLIST = '[playlists.party]\neffects = ["red", "fire"]\ntarget = "desk"\n'
_CONFIGS = (DESK, DESK + 'order = "grbw"\n' + zone("left", 0, 2) + zone("right", 1, 3))
_HISTORY = (
    b"{}",
    b'{"seg":{"cct":0},"bri":9,"nl":{"on":true}}',
    b'{"ps":101}',
    b'{"seg":{"i":["FF0000"]}}',
    b'{"on":false}',
)
_STREAMS = {"inputs": [{"protocol": "ddp", "target": "desk", "priority": 150}]}  # a real one opens a port


@cache
def devices():
    found = []
    for config in _CONFIGS:
        with World(config + _PLAYLIST) as world:
            world.start().do("scene", action="save", name="dark")
            api = Api(world.daemon.control)
            for body in _HISTORY:
                world.call(api.obey, body, "fuzz")
                world.wait(1)
                found.append(replace(api.device(), status=api.device().status | _STREAMS))
    return found
