"""Write a page's blocks as notebook Markdown, with numbers, references and citations filled in."""

import posixpath
import re
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from tools.book.notebooks.citations import Bibliography
from tools.book.pages import Page
from tools.book.sources.blocks import Block, parse
from tools.book.sources.exercises import read_question
from tools.book.sources.labels import Target
from tools.book.sources.listings import package_source

_INLINE = re.compile(
    r"\{(?P<role>[a-z][\w:-]*)\}`(?P<content>[^`]+)`"
    r"|(?P<ticks>`+).+?(?P=ticks)|\$[^$]+\$"  # Code and mathematics stay as they are.
    r"|\[(?P<text>[^\[\]]*)\]\((?P<address>[^():\s]+)\)",
    re.DOTALL,
)
_ENTRY = re.compile(r"^(?P<names>(?:\S.*\n)+)(?P<definition>(?: .*\n?)+)", re.MULTILINE)
_ASIDES = {"note", "tip", "hint", "important", "warning", "caution", "attention", "seealso"}


@dataclass
class Writer:
    """Writes one page. With `myst`, boxes are left for jupyterlab-myst to draw."""

    page: Page
    targets: Mapping[str, Target]  # By label, and by page name.
    bibliography: Bibliography
    address_of: Callable[[Page], str | None]
    cell_of: Mapping[str, str]  # By label: the id of the cell that holds it.
    myst: bool
    cited: set[str] = field(default_factory=set)

    def write(self, blocks: list[Block]) -> str:
        """The Markdown of `blocks`."""
        return "\n".join(_indented(self._block(b), b.indent) for b in blocks).strip("\n")

    def box(self, title: str, body: str, *, folded: bool, style: str = "note") -> str:
        """A titled box around Markdown."""
        if self.myst:
            fence = ":" * max([3, *(len(inner) + 1 for inner in re.findall(":{3,}", body))])
            classes = f"{style} dropdown" if folded else style
            return f"{fence}{{admonition}} {title}\n:class: {classes}\n\n{body}\n{fence}"
        if folded:
            return f"<details>\n<summary><b>{title}</b></summary>\n\n{body}\n\n</details>\n"
        # Not a quotation: Jupyter would read its ">" marks as part of a displayed formula.
        return f"\n**{title}**\n\n{body}\n\n---\n"

    def solution_title(self, block: Block) -> str:
        """Such as "Solution to Exercise 7.2"."""
        exercise = self.targets.get(block.argument)
        return f"Solution to {exercise.text}" if exercise else "Solution"

    def _block(self, block: Block) -> str:
        number = block.options.get("number", "")
        match block.kind:
            case "heading" if block.text.startswith("# ") and self.page.number:
                return self._inline(f"# {self.page.number}. {block.argument}")
            case "text" | "heading":
                return self._inline(block.text)
            case "verbatim":
                return block.text
            case "target" if self.myst:
                return f"({block.label})="
            case "target":  # Jupyter looks for the id, and Colab for the name.
                return f'<a id="{block.label}" name="{block.label}"></a>\n'
            case "glossary":
                return _ENTRY.sub(self._entry, block.text)
            case "math":
                tag = f" \\tag{{{number}}}" if number else ""
                if self.myst:  # Or jupyterlab-myst adds a number of its own to every formula.
                    return f"```{{math}}\n:enumerated: false\n\n{block.text}{tag}\n```"
                return f"$$\n{block.text}{tag}\n$$"
            case "code" | "code-block":
                return f"```{block.argument}\n{block.text}\n```"
            case "package-source":
                code, file = package_source(block.argument)
                return f"From `{file}`:\n\n````python\n{code}\n````"
            case "bibliography":
                return self.bibliography.listing(set(self.bibliography.entries))
            case "question":
                return self._question(block)
            case "figure":
                return f"*Fig. {number}.* {self.write(block.children)}"
        return self._boxed(block, number)

    def _boxed(self, block: Block, number: str) -> str:
        title, body = self._inline(block.argument), self.write(block.children)
        kind = block.kind.removeprefix("prf:").removesuffix("-start").removeprefix("list-")
        folded = kind == "dropdown" or "dropdown" in block.options.get("class", "")
        if kind == "solution":
            title = self.solution_title(block)
        elif kind in _ASIDES:
            title, body = kind.title().replace("Seealso", "See also"), f"{title}\n{body}".strip()
        elif number or block.kind.startswith(("prf:", "exercise")):
            title = f"{kind.title()} {number}".strip() + (f" ({title})" if title else "")
        elif kind not in {"admonition", "dropdown"} and not kind.endswith("card"):
            return body  # A directive that only lays out its content.
        return self.box(title, body, folded=folded, style=kind if kind in _ASIDES else "note")

    def _question(self, block: Block) -> str:
        prompt, choices = read_question(block.text)
        listed = "\n".join(f"- **{choice.letter}.** {choice.text}" for choice in choices)
        asked = self.write(parse(f"{prompt}\n\n{listed}"))
        reasons = "\n\n".join(f"**{choice.verdict}** {choice.reason}" for choice in choices)
        answer = self.box("Choose, then see the answer", self.write(parse(reasons)), folded=True)
        return self.box("Quick question", f"{asked}\n\n{answer}", folded=False)

    def _entry(self, match: re.Match[str]) -> str:
        names = ", ".join(match["names"].splitlines())
        return f"**{names}** \N{EM DASH} {self._inline(textwrap.dedent(match['definition']))}"

    def _inline(self, text: str) -> str:
        return _INLINE.sub(self._replace, text)

    def _replace(self, match: re.Match[str]) -> str:
        if match["address"]:
            path, _, anchor = match["address"].partition("#")
            return self._reference(path or anchor, self._inline(match["text"]))
        role, content = match["role"], match["content"]
        if role is None:
            return match[0]
        if role.startswith("cite"):
            keys = [key.strip() for key in re.sub(r"\{.*?\}", "", content).split(",")]
            self.cited.update(keys)
            return self.bibliography.cite(keys, textual=role.startswith("cite:t"))
        titled = re.fullmatch(r"(.*?)\s*<([^<>]+)>", content, re.DOTALL)
        text, name = titled.groups() if titled else ("", content)
        if role in {"ref", "numref", "prf:ref", "eq", "doc"}:
            return self._reference(name, text)
        if role == "term":
            return text or name
        if role == "math":
            return f"${content}$"
        return text or f"`{name.rpartition('.')[2] if name.startswith('~') else name}`"

    def _reference(self, name: str, text: str) -> str:
        path = posixpath.join(posixpath.dirname(self.page.name), name.removesuffix(".md"))
        target = self.targets.get(name) or self.targets.get(posixpath.normpath(path).lstrip("/"))
        if target is None:  # The site's build reports it.
            return text or name
        number = target.text.rpartition(" ")[2]
        text = text.replace("%s", number).replace("{number}", number) or self._inline(target.text)
        if target.page == self.page:
            return f"[{text}](#{name})" if target.anchored else text
        address = self.address_of(target.page)
        if address is None:
            return text
        if address.endswith(".ipynb"):
            address += f"#cell-id={self.cell_of[name]}" if name in self.cell_of else ""
        elif name in self.targets and name != target.page.name:
            address += f"#equation-{name}" if target.text.startswith("(") else f"#{name}"
        return f"[{text}]({address})"


def _indented(text: str, indent: str) -> str:
    return indent + text.replace("\n", "\n" + re.sub(r"[^>]", " ", indent))
