"""Keep pages light: pictures are compact files, loaded when they are needed."""

import base64
import re
from pathlib import Path

from tools.shared.digests import digest

_SIZE = re.compile(r'style="width: (\d+)px; height: (\d+)px;"')
_FRAME = re.compile(r"data:image/webp;base64,([A-Za-z0-9+/=]+)")


def move_frames_to_files(html: str, folder: Path, url: str) -> str:
    """`html` with the explorers' frames written into `folder`, which the page sees at `url`."""

    def move(match: re.Match[str]) -> str:
        name = f"{digest([match[1]])}.webp"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(base64.b64decode(match[1]))
        return f"{url}/{name}"

    return _FRAME.sub(move, html)


def reserve_room(html: str) -> str:
    """`html` with figures' sizes as attributes, so that each has its room before it loads."""
    return _SIZE.sub(r'width="\1" height="\2"', html)
