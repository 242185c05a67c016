"""Citations as plain text, for notebooks."""

from pathlib import Path

from pybtex.backends.plaintext import Backend
from pybtex.database.input.bibtex import Parser
from pybtex.richtext import Text
from pybtex.style.formatting.plain import Style

# Asked for by name, each of pybtex's parts costs a search of every installed package.
_STYLE, _PLAIN_TEXT = Style(), Backend()


class Bibliography:
    """The entries of a BibTeX file."""

    def __init__(self, file: Path) -> None:
        self.entries = Parser().parse_string(file.read_text("utf-8")).entries

    def cite(self, keys: list[str], *, textual: bool) -> str:
        """Either "Jin et al. (2022)" or "(Jin et al., 2022)"."""
        pairs = [self._authors_and_year(key) for key in keys]
        if textual:
            return ", ".join(f"{authors} ({year})" for authors, year in pairs)
        return "(" + "; ".join(f"{authors}, {year}" for authors, year in pairs) + ")"

    def listing(self, keys: set[str]) -> str:
        """A Markdown list of these entries in full."""
        entries = _STYLE.format_entries(e for key, e in self.entries.items() if key in keys)
        return "\n".join(f"- {entry.text.render(_PLAIN_TEXT)}" for entry in entries)

    def _authors_and_year(self, key: str) -> tuple[str, str]:
        if key not in self.entries:  # The site's build reports it.
            return key, "?"
        entry = self.entries[key]
        people = entry.persons.get("author") or entry.persons.get("editor", [])
        names = [
            Text.from_latex(" ".join(p.prelast_names + p.last_names)).render(_PLAIN_TEXT)
            for p in people
        ]
        authors = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
        return authors or key, entry.fields.get("year", "n.d.")
