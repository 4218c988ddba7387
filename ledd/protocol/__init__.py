"""The socket protocol's message form and framing, for both ends. Standard library only."""
