"""The manifest with which a phone puts the page on its home screen. No I/O."""

import hmac
import json
from urllib.parse import quote

SUFFIX = ".webmanifest"
COOKIE = "ledd-token"


def render(token: str | None, cookie: str) -> str:
    """iOS gives an app on the home screen a storage of its own, so the token goes into its first address.

    A browser adds no header when it fetches a manifest, so the page shows that it has the token by a cookie.
    """
    start_url = "./"
    if token and hmac.compare_digest(cookie.encode(errors="replace"), token.encode().hex().encode()):
        start_url += f"#token={quote(token, safe='')}"
    return json.dumps(
        {
            "name": "ledd",
            "start_url": start_url,
            "scope": "./",
            "display": "standalone",
            "background_color": "#0e0f14",
            "icons": [
                {"src": "icon.png", "sizes": "512x512", "type": "image/png", "purpose": "any maskable"}
            ],
        }
    )
