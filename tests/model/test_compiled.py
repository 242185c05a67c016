"""The kernels' cache: it repairs itself, and misses no edit."""

import ast
import importlib.util
import re
import signal
import sys
import types
from pathlib import Path

import pytest
from numba.core import event

import delaylearn
from delaylearn.model import compiled, compiling
from delaylearn.model.compiled import keyed_files

SOURCE = "from delaylearn.model.compiled import kernel\n@kernel\ndef triple(x):\n    return 3 * x\n"


def load(file):
    spec = importlib.util.spec_from_file_location("delaylearn", file)  # Numba imports it by name.
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.triple


def zero_the_machine_code(data):
    start = re.search(rb"\x7fELF|\xcf\xfa\xed\xfe|\.text", data).start()
    return data[: start + 64] + bytes(256) + data[start + 320 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda data: b""),
        ("nbi", lambda data: data[: len(data) // 2]),
        ("nbc", lambda data: b""),
        ("nbc", lambda data: bytes(len(data))),
        ("nbc", zero_the_machine_code),
    ],
)
def test_a_damaged_cache_is_written_again(tmp_path, suffix, damage):
    file = tmp_path / "own.py"
    file.write_text(SOURCE)
    first = load(file)
    assert first(2) == 6
    (cached,) = Path(first.stats.cache_path).glob(f"own.*.{suffix}")
    cached.write_bytes(damage(cached.read_bytes()))
    for hits in (0, 1):
        again = load(file)
        assert again(2) == 6
        assert again.stats.cache_hits.total() == hits


def is_kernel(node):
    return any(ast.unparse(it).endswith("kernel") for it in getattr(node, "decorator_list", ()))


def test_a_kernel_uses_only_what_its_cache_is_keyed_by():
    root = Path(delaylearn.__file__).parent
    trees = {file: ast.parse(file.read_text("utf-8")) for file in root.rglob("*.py")}
    for file in (file for file, tree in trees.items() if any(map(is_kernel, tree.body))):
        keyed = keyed_files(file.parent)
        assert file in keyed
        bodies = [line for node in trees[file].body if is_kernel(node) for line in node.body]
        used = {it.id for line in bodies for it in ast.walk(line) if isinstance(it, ast.Name)}
        for node in trees[file].body:
            is_own = isinstance(node, ast.ImportFrom) and node.module.startswith("delaylearn")
            if is_own and used & {alias.asname or alias.name for alias in node.names}:
                source = root.parent.joinpath(*node.module.split(".")).with_suffix(".py")
                assert source in keyed, file


@pytest.mark.parametrize("change", ["a class is gone", "its attributes differ"])
def test_kernels_compile_and_are_kept_if_numbas_private_cache_changes(
    tmp_path, monkeypatch, change
):
    changed = types.ModuleType("caching")
    if change == "its attributes differ":
        changed.FunctionCache = type("Cache", (), {"__init__": lambda self, function: None})
        changed.IndexDataCacheFile = object
    monkeypatch.setitem(sys.modules, "numba.core.caching", changed)
    monkeypatch.delitem(sys.modules, "delaylearn.model.kernel_cache")
    file = tmp_path / "own.py"
    file.write_text(SOURCE)
    for hits in (0, 1):
        triple = load(file)
        assert triple(2) == 6
        assert triple.stats.cache_hits.total() == hits


@pytest.mark.parametrize(("progress", "lines"), [("1", 1), ("0", 0)])
def test_a_long_compilation_says_so_once_and_a_saved_kernel_says_nothing(
    tmp_path, monkeypatch, capsys, progress, lines
):
    monkeypatch.setenv("DELAYLEARN_PROGRESS", progress)
    monkeypatch.setattr(compiling, "_SECONDS_BEFORE_NOTICE", 0.0)
    file = tmp_path / "own.py"
    file.write_text(SOURCE)
    for expected in (lines, 0):
        monkeypatch.setattr(compiled, "_attendant", compiling.Attendant())
        triple = load(file)
        assert (triple(2), triple(0.5)) == (6, 1.5)
        printed = capsys.readouterr()
        assert printed.out == ""
        assert printed.err.count("compiling") == len(printed.err.splitlines()) == expected


@pytest.mark.parametrize("is_saved", [False, True])
def test_ctrl_c_waits_until_numba_has_left_llvm(tmp_path, is_saved):
    file, steps = tmp_path / "own.py", []
    file.write_text(SOURCE)
    if is_saved:
        load(file)(2)

    class Press(event.Listener):
        def on_start(self, _):
            if not steps:
                steps.append("pressed")
                signal.raise_signal(signal.SIGINT)
                steps.append("went on")

        def on_end(self, _):
            pass

    triple, before = load(file), signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with event.install_listener("numba:llvm_lock", Press()), pytest.raises(KeyboardInterrupt):
            triple(2)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert steps == ["pressed", "went on"]
    assert triple(2) == 6
