"""The Unix socket: its path, its listener and each client's session."""
