"""The public client. Standard library only."""

from ledd.client.client import Client, Frame

__all__ = ["Client", "Frame"]
