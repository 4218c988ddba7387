from typing import TypeVar

__all__ = ["const", "native", "viper"]
T = TypeVar("T")


def const(value: T) -> T:
    return value


native = viper = const
