"""Try the saved notebook afresh, and say what grading will find.

An assignment's last cell holds a copy of this file, after a copy of running/inside.py.
"""

import contextlib
import importlib
import io
import json
import os
import re
import sys
import time
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from IPython.core.compilerop import CachingCompiler
from IPython.core.inputtransformer2 import TransformerManager

from tools.course.running.inside import Runner

Cell = dict[str, Any]
_INSTALLED = {*sys.stdlib_module_names, "delaylearn", "numpy", "scipy", "matplotlib", "cvxpy"}
_INSTALLED |= {"numba", "pandas", "IPython", "ipywidgets", "tqdm", "joblib"}
_USUAL_SECONDS = 30
_IMPORTED = re.compile(r"(?m)^\s*(?:import|from(?= \S+ import)) (\S+(?= import )|[\w., ]+)")
_PICTURES = (
    r"!\[[^]]*\]\(<?(?!data:)(.*?)>?(?: \"[^\"]*\")?\)",
    r"<img\b[^>]*?\ssrc *= *[\"']?+(?!data:)([^\"'>]+)",
)


def squeezed(text: str) -> str:
    """`text` without its spaces and line breaks."""
    return "".join(text.split())


def report(assignment: str, outline: dict[str, Any], file: str | None) -> None:
    """Print a line for each task and question. `file` is the notebook's, if the editor says."""
    if os.environ.get("NBGRADER_EXECUTION"):
        return
    try:
        saved = _saved_notebooks(assignment, file)
    except Exception as error:
        print(f"Cannot read the saved notebook: {error}. Save it, and run this cell again.")
        return
    unfinished = {}
    for name, (title, cells) in saved.items():
        print(title)
        for cell in cells:
            metadata = cell.get("metadata", {})
            label = metadata.get("nbgrader", {}).get("grade_id") or cell.get("id")
            cell.update(source="".join(cell["source"]), label=label or metadata.get("id"))
        trial = _Trial(outline, cells)
        answers = {it["name"]: _fault_of_answer(it, outline, cells) for it in outline["questions"]}
        for faults, otherwise in (trial.faults, "passes its check"), (answers, "answered"):
            for part, fault in faults.items():
                print(f"{part}: {fault or otherwise}")
        parts = [part for part, fault in (trial.faults | answers).items() if fault]
        if extra := ", ".join(sorted(trial.modules - _INSTALLED)):
            print(f"Grading may not have {extra}. Hand in a module of your own with the notebook.")
        if parts or extra:
            unfinished[name] = ", ".join(parts) or f"the import of {extra}"
    if not unfinished:
        print("It will grade. Hand it in.")
    elif len(saved) == 1:
        print(f"It will grade, but is not finished: see {unfinished.popitem()[1]}.")
    else:
        print("This folder holds several copies, and this cell cannot tell which one is open.")
        for name in saved:
            fault = unfinished.get(name, "")
            print(f"{name} is not finished: see {fault}." if fault else f"{name} is finished.")


def _saved_notebooks(assignment: str, file: str | None) -> dict[str, tuple[str, list[Cell]]]:
    if "google.colab" in sys.modules:
        ask = importlib.import_module("google.colab._message").blocking_request
        return {"": ("This notebook:", ask("get_ipynb", timeout_sec=60)["ipynb"]["cells"])}
    saved, call = {}, f'will_it_grade(\\"{assignment}\\")'.encode()
    for path in [Path(file)] if file else sorted(Path().glob("*.ipynb")):
        if call in (data := path.read_bytes()):
            title = (
                f"{path.name}, saved {(time.time() - path.stat().st_mtime) / 60:.0f} minutes ago:"
            )
            saved[path.name] = title, json.loads(data)["cells"]
    if not saved:
        raise FileNotFoundError(f"it is not in {Path.cwd()}")
    return saved


class _Trial:
    """Runs the tasks with the tests as they were handed out. It is its own stand-in for IPython."""

    def __init__(self, outline: dict[str, Any], cells: list[Cell]) -> None:
        self.user_ns = {"__name__": "__main__", "get_ipython": lambda: self, "input": _no_input}
        self.transform_cell, self.compile = TransformerManager().transform_cell, CachingCompiler()
        self._runner = Runner(self, outline["open_names"])
        self.faults: dict[str, str] = {}
        self.modules: set[str] = set()
        self._unread: dict[str, SyntaxError] = {}  # By what the cell was to define.
        self._recent: SyntaxError | None = None
        waiting = list(outline["locked"])
        while waiting and waiting[0]["is_opening"]:
            self._run_locked(waiting.pop(0))
        for cell in cells:
            text = squeezed(cell["source"])
            if not waiting or (cell["cell_type"] != "code" and text.endswith((*outline["after"],))):
                break
            if cell["cell_type"] != "code" or "will_it_grade(" in text:
                continue
            same = [it for it in outline["locked"] if squeezed(it["code"]) in text]
            same += [it for it in outline["locked"] if it["label"] == cell["label"]]
            if not same or squeezed(same[0]["code"]) != text:
                self._run_own(cell["source"])
                if same and same[0] not in waiting and not same[0]["name"]:
                    self._run_locked(same[0])  # Grading undoes a change to it.
            while same and same[0] in waiting:  # With those before it that were deleted.
                self._run_locked(waiting.pop(0))
        for locked in waiting:
            self._run_locked(locked)

    def _run_own(self, code: str) -> None:
        for names in _IMPORTED.findall(code):
            self.modules.update(re.findall(r"(?:^|,) *(\w+)", names))
        if isinstance(error := _error_of(self._runner.work, code, "your cell"), SyntaxError):
            self._recent = error
            self._unread |= dict.fromkeys(re.findall(r"(?m)^(?:def|class) +(\w+)", code), error)

    def _run_locked(self, locked: dict[str, Any]) -> None:
        if not (name := locked["name"]):
            _error_of(self._runner.work, locked["code"], "", locked["defines"])
            return
        started = time.process_time()
        error = _error_of(self._runner.test, locked["code"], name)
        seconds, fault = time.process_time() - started, ""
        if isinstance(error, NameError):
            error = self._unread.get(str(error.name), self._recent) or error
        if isinstance(error, NotImplementedError):
            fault = "it, or a task that it uses, is not written yet"
        elif error:
            fault = f"{type(error).__name__}: {' '.join(str(error).split())[:100]}"
        elif seconds > _USUAL_SECONDS:
            fault = f"it took {seconds:.0f} s, and grading usually allows {_USUAL_SECONDS}"
        self.faults[name], self._recent = self.faults.get(name) or fault, None

    def run_line_magic(self, name: str, line: str) -> None:
        if name == "time":
            self._runner.work(line, "your cell")
        elif name == "reset":
            self._runner.work("[globals().pop(n) for n in dir() if n != 'get_ipython']", "")

    def run_cell_magic(self, name: str, _: str, body: str) -> None:
        if name in ("time", "capture", "prun"):
            self._runner.work(body, "your cell")

    def _do_nothing(self, *_: object, **__: object) -> None:
        pass

    system = getoutput = register_magic_function = _do_nothing


def _no_input(*_: object) -> None:
    raise RuntimeError("nobody can type an answer to input() during grading")


def _error_of(run: Any, *arguments: object) -> Exception | None:
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            run(*arguments)
    except Exception as error:
        return error
    return None


def _fault_of_answer(question: dict[str, str], outline: dict[str, Any], cells: list[Cell]) -> str:
    """An answer is in its own cell, or in a cell of text before the next handed-out text."""
    answers, is_below = [it for it in cells if it["label"] == question["label"]], False
    others = {it["label"] for it in outline["questions"]} - {question["label"]}
    for cell in (it for it in cells if it["cell_type"] == "markdown"):
        text, heading = squeezed(cell["source"]), squeezed(question["heading"])
        is_given = text.endswith((*outline["before"], *outline["after"]))
        is_next = is_given or cell["label"] in others or re.match("##?[^#]", text)
        if is_below and is_next and not text.startswith(heading):
            break
        if is_below and not is_given:
            answers.append(cell)
        is_below |= text.startswith(heading)
    blank = ("", squeezed(question["stub"]), squeezed(question["heading"]))
    if not (answers := [it for it in answers if squeezed(it["source"]) not in blank]):
        return "there is no answer below it"
    for cell in answers:
        for address in (it for form in _PICTURES for it in re.findall(form, cell["source"])):
            pasted = {f"attachment:{name}" for name in cell.get("attachments") or ()}
            if not {address, unquote(address)} & pasted and "(" not in address:
                return f"the picture {address} is not in the notebook: paste it into the cell"
    return ""
