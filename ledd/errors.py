"""The public error, at the path where people look for it."""

from ledd.base.errors import ConfigError, LeddError

__all__ = ["ConfigError", "LeddError"]
