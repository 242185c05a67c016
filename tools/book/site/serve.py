"""Serve the built site to this machine alone. Opened from a folder, a page runs no Python."""

import functools
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from tools.book.pages import BookError

# Windows takes these from its registry, where they may be missing or wrong.
_TYPES = {".js": "text/javascript", ".mjs": "text/javascript", ".wasm": "application/wasm"}


class _Handler(SimpleHTTPRequestHandler):
    extensions_map = SimpleHTTPRequestHandler.extensions_map | _TYPES

    def log_message(self, *_: Any) -> None:
        pass


def site_server(folder: Path, port: int) -> ThreadingHTTPServer:
    """A server for `folder` on 127.0.0.1, not yet started. Port 0 is any free one."""
    try:
        return ThreadingHTTPServer(
            ("127.0.0.1", port), functools.partial(_Handler, directory=folder)
        )
    except (OSError, OverflowError) as error:
        raise BookError(
            f"Port {port} cannot be used: {error}. Name another, as in: make serve ARGS=--port=8001"
        ) from error
