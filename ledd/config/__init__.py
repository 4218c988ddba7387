"""From the config file to a checked `Setup`."""
