"""MyST text as a tree of the few constructs that plain Markdown lacks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from markdown_it.renderer import RendererHTML
from markdown_it.token import Token
from myst_parser.config.main import MdParserConfig
from myst_parser.parsers.mdit import create_md_parser

_PARSER = create_md_parser(
    MdParserConfig(enable_extensions={"colon_fence", "dollarmath"}), RendererHTML
)
_DIRECTIVE = re.compile(r"\{([\w:-]+)\}\s*(.*)")
_OPTION = re.compile(r":([\w-]+):\s*(.*)\n?")
_LITERAL = {"math", "code", "code-block", "eval-rst", "raw", "glossary"}
_LITERAL |= {"stub", "check", "mistake", "example"}  # In coding exercises and the workbench.
_LINE_START = re.compile(r"(?:\s*(?:>|[-*+]\s|\d+[.)]\s))*\s*")


@dataclass
class Block:
    """A directive, or one of the kinds "text", "verbatim", "math", "target" and "heading".

    `indent` is what stands before its first line, inside a list or a quotation.
    """

    kind: str
    text: str = ""
    argument: str = ""
    options: dict[str, str] = field(default_factory=dict)
    children: list["Block"] = field(default_factory=list)
    indent: str = ""

    @property
    def label(self) -> str:
        """The name by which others refer to it, if any."""
        return self.options.get("label") or self.options.get("name", "")


def parse(text: str) -> list[Block]:
    """The blocks of `text`, in order. Ordinary Markdown stays as it was written."""
    lines = text.split("\n")
    blocks, done = [], 0
    for token in _PARSER.parse(text):
        if token.map and (block := _block(token, lines)):
            start, end = token.map
            if start > done:
                blocks.append(Block("text", "\n".join(lines[done:start])))
            if block.kind != "verbatim" and (before := _LINE_START.match(lines[start])):
                block.indent = before[0]
            blocks.append(block)
            done = end
    if done < len(lines):
        blocks.append(Block("text", "\n".join(lines[done:])))
    return blocks


def walk(blocks: list[Block]) -> Iterator[Block]:
    """Every block, each before its children."""
    for block in blocks:
        yield block
        yield from walk(block.children)


def _block(token: Token, lines: list[str]) -> Block | None:
    written = "\n".join(lines[slice(*token.map or ())])
    match token.type:
        case "fence" | "colon_fence" if directive := _DIRECTIVE.match(token.info.strip()):
            return _directive(directive[1], directive[2], token.content)
        case "fence" | "code_block":
            return Block("verbatim", written)
        case "math_block" | "math_block_label":
            return Block("math", token.content.strip(), options={"label": token.info})
        case "myst_target":
            return Block("target", options={"label": token.content})
        case "myst_line_comment":
            return Block("verbatim")
        case "heading_open":
            return Block("heading", written.strip(), argument=written.lstrip("# "))
    return None


def _directive(name: str, argument: str, body: str) -> Block:
    options = {}
    while option := _OPTION.match(body):
        options[option[1]] = option[2].strip()
        body = body[option.end() :]
    body = body.strip("\n")
    return Block(name, body, argument, options, [] if name in _LITERAL else parse(body))
