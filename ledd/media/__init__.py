"""Pictures, shows and text as frames, for the commands. The daemon never imports this."""
