"""The running daemon: wiring, reloading, optional services and systemd."""
