"""The colour schemes only call the driver, so they come from the installed package."""

from pkgutil import extend_path

__path__ = extend_path(__path__, __name__)
