import asyncio
import weakref
from unittest.mock import Mock

from ledd.inputs.socket.session import Session


def test_a_session_is_freed_without_the_collector_when_its_client_is_gone():
    async def visit():
        session = Session(Mock(), Mock(), "test")
        session.watch("desk", 10)
        session.lost()
        await asyncio.sleep(0)
        return weakref.ref(session)

    assert asyncio.run(visit())() is None
