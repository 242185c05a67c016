"""Run a reader's code, and then its check. This file runs in the page, under Pyodide."""

import ast
import contextlib
import io
import linecache
import pprint
import sys
import traceback
import types
import warnings
from collections.abc import Callable
from typing import Any

#: Takes a kind of output ("text", "html", "error" or "missing") and the output.
Send = Callable[[str, str], None]

_CODE, _CHECK = "your code", "the check"
_MOST_CHARACTERS, _MOST_LINES, _MOST_FIGURES, _MOST_FRAMES = 20_000, 300, 20, 6
_CUT_OFF = "\n[The output is too long, so the rest is not shown.]\n"


class _Output(io.TextIOBase):
    """Passes on what the code prints or shows, up to a limit."""

    encoding = "utf-8"

    def __init__(self, send: Send) -> None:
        self._send = send
        self._characters = self._lines = self._figures = 0

    def write(self, text: str) -> int:
        if text and self._characters <= _MOST_CHARACTERS and self._lines <= _MOST_LINES:
            kept = text[: _MOST_CHARACTERS - self._characters]
            self._characters += len(text)
            self._lines += kept.count("\n")
            is_full = self._characters > _MOST_CHARACTERS or self._lines > _MOST_LINES
            self._send("text", kept + _CUT_OFF if is_full else kept)
        return len(text)

    def display(self, *things: Any) -> None:
        """Show each thing as a notebook would."""
        for thing in things:
            if hasattr(thing, "_repr_html_") and not isinstance(thing, type):
                self._figures += 1
                if self._figures <= _MOST_FIGURES:
                    self._send("html", thing._repr_html_())
                elif self._figures == _MOST_FIGURES + 1:
                    self._send("text", _CUT_OFF)
            else:
                is_text = isinstance(thing, str)
                self.write(
                    f"{repr(thing) if is_text else pprint.pformat(thing, sort_dicts=False)}\n"
                )


def run(code: str, check: str, send: Send) -> str:
    """Run `code` afresh, then `check` if there is one. Return done, passed, failed or error."""
    output, reader, main = _Output(send), types.ModuleType("__main__"), sys.modules["__main__"]
    vars(reader)["display"] = output.display
    sys.modules["__main__"] = reader  # Dataclasses and pickle look for a class in its module.
    try:
        with (
            contextlib.redirect_stdout(output),
            contextlib.redirect_stderr(output),
            warnings.catch_warnings(),  # So that a second run warns again.
        ):
            last = _evaluate(code, _CODE, vars(reader))
            if last is not None and not code.rstrip().endswith(";"):
                output.display(last)
            if not check:
                return "done"
            verdict = _evaluate(check, _CHECK, vars(reader))
            send("html", verdict._repr_html_())
            return "passed" if verdict.state == "passed" else "failed"
    except BaseException as error:  # Even `exit()` must not end the worker.
        send("error", _explain(error))
        if name := _missing_module(error):
            send("missing", name)
        return "error"
    finally:
        sys.modules["__main__"] = main


def _evaluate(source: str, name: str, namespace: dict[str, Any]) -> Any:
    """Run `source`, and return the value of its last line if that is an expression."""
    linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
    tree = ast.parse(source, name)
    last = tree.body[-1] if tree.body else None
    if isinstance(last, ast.Expr):
        tree.body.pop()
    exec(compile(tree, name, "exec"), namespace)
    if isinstance(last, ast.Expr):
        return eval(compile(ast.Expression(last.value), name, "eval"), namespace)
    return None


def _explain(error: BaseException) -> str:
    """The reader's own lines that led to the error, and the error."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [
        f"Line {frame.lineno}{'' if frame.name == '<module>' else f', in {frame.name}'}:\n"
        f"    {frame.line}\n"
        for frame in frames
        if frame.filename == _CODE
    ]
    if not lines and any(frame.filename == _CHECK for frame in frames):
        lines = [
            "The check could not use your answer. Compare its arguments, and what it returns, "
            "with the exercise.\n"
        ]
    last = traceback.TracebackException.from_exception(error).format_exception_only()
    message = "".join(last).replace(f'  File "{_CODE}", line', "Line")
    return "".join(lines[-_MOST_FRAMES:]) + message[:_MOST_CHARACTERS]


def _missing_module(error: BaseException | None) -> str:
    while error is not None:
        if isinstance(error, ModuleNotFoundError) and error.name:
            return error.name.partition(".")[0]
        error = error.__cause__ or error.__context__
    return ""
