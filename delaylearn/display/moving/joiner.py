"""Join JavaScript modules into one script.

A page opened from disk, or a notebook's output, cannot load modules, and building the book needs no
Node.js. The joiner works on lines and does not parse, so it refuses what it could get wrong.
"""

import re
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
_IMPORT = re.compile(r'^import \{([\w\s,]*)\} from "(\.[^"]+)";$', re.M)
_EXPORT = re.compile(r"^export ((?:function|class|const) (\w+))(?=[ (])", re.M)
_COMMENT_OR_INDENT = re.compile(r"^[ ]*/\*\*.*?\*/[ ]*|^[ ]*//[^\n]*|^[ ]+", re.M | re.S)
_REFUSED = {
    r"^import\b|\bimport\s*[(.]": 'Import only as `import { name } from "./file.js";`.',
    r"^export\b": "Export only a declaration: `export function`, `export class` or `export const`.",
    r"^[^`\n]*(`[^`\n]*`[^`\n]*)*`[^`\n]*$|\\$": "Keep each string on one line.",
    r"(?i:</script)|<!--": "This text would break the script element that holds it.",
}


def bundle(*entries: str, folder: Path = FOLDER) -> str:
    """A script that defines `modules`: the exports of these files and of those they import."""
    scripts: dict[str, str] = {}
    exports: dict[str, list[str]] = {}

    def link(file: Path) -> str:
        name = file.resolve().relative_to(folder).as_posix()
        if name in scripts:
            return name
        if name in exports:
            raise ValueError(f"{name} imports itself through other modules. Break the circle.")
        source = _COMMENT_OR_INDENT.sub("", file.read_text("utf-8"))
        exports[name] = [match[2] for match in _EXPORT.finditer(source)]

        def take(match: re.Match[str]) -> str:
            other = link(file.parent / match[2])
            wanted = [part.strip() for part in match[1].split(",") if part.strip()]
            if missing := [part for part in wanted if part not in exports[other]]:
                raise ValueError(
                    f"{name} imports `{missing[0]}`, which {other} does not export. "
                    "Export each name in a declaration of its own, and do not rename it."
                )
            return f'const {{{", ".join(wanted)}}} = modules["{other}"];'

        body = re.sub(r"\n+", "\n", _EXPORT.sub(r"\1", _IMPORT.sub(take, source)))
        _refuse_other_syntax(name, body)
        names = ", ".join(exports[name])
        scripts[name] = f'modules["{name}"] = (() => {{{body}return {{{names}}};}})();\n'
        return name

    for entry in entries:
        link(folder / entry)
    return "const modules = {};\n" + "".join(scripts.values())


def _refuse_other_syntax(name: str, body: str) -> None:
    for line in body.splitlines():
        for pattern, advice in _REFUSED.items():
            if re.search(pattern, line):
                raise ValueError(f"{name} cannot be joined at {line!r}. {advice}")
