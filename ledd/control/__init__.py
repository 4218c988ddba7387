"""The requests: one set, whether they come by the socket or another way."""
