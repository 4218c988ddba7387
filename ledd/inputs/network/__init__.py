"""The lighting protocols. Only `ports` and `multicast` do I/O; elsewhere time is an argument."""
