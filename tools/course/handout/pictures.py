"""The pictures that a notebook's text shows: pasted into a cell, or in a file beside it."""

import base64
import contextlib
import functools
import html
import mimetypes
import re
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from nbformat import NotebookNode

_PASTED, _MOST_BYTES = "attachment:", 20 * 2**20
_PICTURE = re.compile(
    r"""(?P<code>^```(?s:.*?)^```|`[^`\n]+`)"""  # In which nothing is a picture.
    r"""|!\[(?:[^][]|\[[^][]*\])*\]\(\s*+"""
    r"""(?P<inline>data:[^\s)]*+|<[^>\n]*>|(?:[^()\n]|\([^()\n]*\))*?)"""
    r"""(?: +(?:"[^"\n]*"|'[^'\n]*'))?\s*\)"""
    r"""|<img\b[^>]*?\ssrc\s*=\s*(?P<tag>"[^"]*"|'[^']*'|[^\s>]+)[^>]*>"""
    r"""|^ {0,3}\[[^]\n]+\]: *"""
    r"""(?P<defined><[^>\n]*\.(?:png|jpe?g|gif|svg|webp)>|attachment:\S+|\S+\.(?:png|jpe?g|gif|svg|webp))""",
    re.MULTILINE | re.IGNORECASE,
)
_LINKED, _QUOTED = re.compile(r"\]\(<?([^()<>\n]+)"), re.compile(r"""["']([^"'\n]+)(?=["'])""")


def _rewrite(text: str, change: Callable[[str], str | None]) -> str:
    """`text` with each picture's address changed. A picture for which there is None is noted."""

    def changed(found: re.Match[str]) -> str:
        kind = str(found.lastgroup)
        address = html.unescape(found[kind].strip("<>\"'"))
        if kind == "code" or re.match(r"(?i)(https?|data):", address):
            return found[0]
        if (new := change(address)) is None:
            name = re.sub(r"[`\s]+", " ", _name(address))
            return f"**(The picture `{name}` is missing, or is too large.)**"
        start, end = (it - found.start() for it in found.span(kind))
        return found[0][:start] + (f'"{new}"' if kind == "tag" else new) + found[0][end:]

    return _PICTURE.sub(changed, text)


def _name(address: str) -> str:
    return unquote(address.removeprefix(_PASTED))


def embed_pictures(notebook: NotebookNode, folder: Path, root: Path) -> list[str]:
    """Put each picture into its cell's text, where every viewer finds it. Name those that are gone.

    The notebook was in `folder`. No file outside `root` is read, wherever a link leads.
    """
    missing: list[str] = []

    def embedded(pasted: object, address: str) -> str | None:
        is_pasted = address.startswith(_PASTED)
        data = _from_cell(pasted, address) if is_pasted else _from_file(folder, root, address)
        if data is None:
            missing.append(_name(address))
        return data

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            change = functools.partial(embedded, cell.pop("attachments", {}))
            cell.source = _rewrite(cell.source, change)
            if "data:image/" in cell.source:  # The formgrader's own styles let a picture overflow.
                cell.source += "\n\n<style>img {max-width: 100%}</style>"
    return [
        f"the picture {name} is missing, or is over {_MOST_BYTES // 2**20} MiB"
        for name in dict.fromkeys(missing)
    ]


def _from_cell(pasted: object, address: str) -> str | None:
    for name in address.removeprefix(_PASTED), _name(address):
        forms = pasted.get(name) if isinstance(pasted, dict) else None
        for kind, lines in forms.items() if isinstance(forms, dict) else ():
            text = "".join(map(str, lines)) if isinstance(lines, list) else str(lines)
            if text.lstrip().startswith("<"):  # An SVG may be saved as it is.
                text = base64.b64encode(text.encode(errors="replace")).decode()
            text = "".join(text.split())
            if re.fullmatch(r"image/[\w.+-]+", kind) and re.fullmatch(r"[\w+/=]+", text):
                return f"data:{kind};base64,{text}"
    return None


def _from_file(folder: Path, root: Path, address: str) -> str | None:
    path = PurePosixPath(_name(address).replace("\\", "/"))
    # A platform drops the folders of an upload, and may number or respell its name.
    files, wanted = list(root.rglob("*")), _plain(path.name)
    alike = [it for it in files if _plain(it.name) == wanted]
    alike = alike or [it for it in files if _plain(re.sub(r"-\d+\.", ".", it.name)) == wanted]
    for file in folder / path, *(alike if len(alike) == 1 else ()):
        kind = mimetypes.guess_type(file.name)[0] or ""
        with contextlib.suppress(OSError, ValueError, RuntimeError):
            is_theirs = file.resolve().is_relative_to(root.resolve()) and file.is_file()
            if is_theirs and kind.startswith("image/") and file.stat().st_size <= _MOST_BYTES:
                return f"data:{kind};base64,{base64.b64encode(file.read_bytes()).decode()}"
    return None


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def pictures_in(cell: NotebookNode) -> set[str]:
    """The addresses of the pictures in a cell of text, apart from those on the web."""
    found: set[str] = set()
    if cell.cell_type == "markdown":
        _rewrite(cell.source, lambda address: found.add(unquote(address)))
    return found


def drop_unshown_pictures(notebook: NotebookNode) -> None:
    """Remove each pasted picture that its cell's text does not show."""
    for cell in notebook.cells:
        shown, pasted = pictures_in(cell), cell.pop("attachments", {})
        if kept := {name: it for name, it in pasted.items() if _PASTED + unquote(name) in shown}:
            cell.attachments = kept


def model_pictures(source: NotebookNode, released: NotebookNode) -> set[str]:
    """The paths of the pictures that only the solutions and the rubrics show."""
    paths = {PurePosixPath(it) for cell in source.cells for it in pictures_in(cell)}
    used = {PurePosixPath(it) for cell in released.cells for it in _files_used_by(cell)}
    return set(map(str, paths - used))


def _files_used_by(cell: NotebookNode) -> set[str]:
    """To name a file is not to use it: a task may ask for a figure by the name of the model's."""
    if cell.cell_type == "code":
        return set(_QUOTED.findall(re.sub(r"(?:savefig|imsave)\(.*", "", cell.source)))
    return pictures_in(cell) | set(map(unquote, _LINKED.findall(cell.source)))
