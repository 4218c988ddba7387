"""The page, the HTTP requests under it, and metrics (the extra `web`)."""
