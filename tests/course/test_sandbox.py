"""A confined submission reaches its own files and the package, and none of this test's."""

import json
import shutil
import socket
import subprocess
import sys

import pytest
from nbformat.v4 import new_code_cell

from tests.course.folders import answered, hand_in, read, scores
from tests.course.shell import start_shell
from tools.course.course import Course, CourseError
from tools.course.grade import UNCONFINED, grade_course
from tools.course.running.kernel import start_kernel
from tools.course.running.sandbox import Sandbox
from tools.shared.checkout import ROOT

needs_bubblewrap = pytest.mark.skipif(not shutil.which("bwrap"), reason="bubblewrap is missing")
PROBE = """
import json, os, socket
def can(step):
    try:
        return bool(step())
    except OSError:
        return False
print(json.dumps({{
    "read its own file": can(lambda: open("mine.txt").read()),
    "write beside it": can(lambda: open("new.txt", "w").write("x")),
    "read the package": can(lambda: open({root!r} + "/delaylearn/__init__.py").read()),
    "change the package": os.access({root!r} + "/delaylearn/__init__.py", os.W_OK),
    "read the clone's assignments": can(lambda: os.listdir({root!r} + "/book/assignments")),
    "read the solution": can(lambda: open({course!r} + "/source/quiz/quiz.ipynb").read()),
    "write in the course": can(lambda: open({course!r} + "/planted.txt", "w").write("x")),
    "read another file": can(lambda: open({other!r}).read()),
    "read a variable": "A_TEST_VARIABLE" in os.environ,
    "reach the server": can(lambda: socket.create_connection(("127.0.0.1", {port}), 30)),
}}))
"""


@needs_bubblewrap
def test_the_sandbox_stops_what_unconfined_code_can_do_and_keeps_the_score(course, monkeypatch):
    def grade(**options):
        report = list(grade_course(Course(course), 600, **options))
        printed = read(course, "autograded/ada", "quiz").cells[-1].outputs[0].text
        return report, [step for step, could in json.loads(printed).items() if could]

    monkeypatch.setenv("A_TEST_VARIABLE", "1")
    monkeypatch.setattr("tools.course.marking.examine._compile_package", lambda: None)
    (other := course.parent / "other.txt").write_text("x")
    with socket.create_server(("127.0.0.1", 0)) as server:
        work, port = answered(course, "return 4"), server.getsockname()[1]
        places = {"root": str(ROOT), "course": str(course), "other": str(other)}
        work.cells.append(new_code_cell(PROBE.format(**places, port=port)))
        hand_in(course, "ada", "quiz", work)
        hand_in(course, "ada", "quiz", b"x", "mine.txt")
        with monkeypatch.context() as patch:
            patch.setattr("tools.course.marking.examine.start_kernel", start_shell)
            report, allowed = grade()
        assert (UNCONFINED in report, len(allowed)) == (True, 10)
        assert scores(course, "quiz") == {"ada": 2}
        (course / "planted.txt").unlink()
        confined_report, allowed = grade(sandbox=True)
        assert allowed == ["read its own file", "write beside it", "read the package"]
        assert confined_report == [line for line in report if line != UNCONFINED]
        assert not (course / "planted.txt").exists()
        assert grade() == (confined_report, allowed)  # It is not run again without the flag.


@needs_bubblewrap
def test_a_confined_kernel_stops_sees_no_course_and_has_its_own_cache(tmp_path, monkeypatch):
    shown = tmp_path / "python"
    for name in "python/course", "work", "cache":
        (tmp_path / name).mkdir(parents=True)
    (shown / "course/gradebook.db").touch()
    monkeypatch.setattr("site.getsitepackages", lambda: [str(shown)])
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "cache/old.nbc").write_text("compiled")
    sandbox, work = Sandbox(shown / "course"), tmp_path / "work"
    with start_kernel(work, lambda *folders: sandbox.confine(work, *folders)) as kernel:
        kernel.run("import os, time", seconds=600)
        assert kernel.run("time.sleep(600)", seconds=1)[1] == "timed out after 1 s"
        listed = f"print(os.listdir({str(shown)!r}), os.listdir({str(shown / 'course')!r}))"
        assert kernel.run(listed, seconds=600)[0][0].text == "['course'] []\n"
        renamed = "os.chdir(os.environ['NUMBA_CACHE_DIR']); os.rename('old.nbc', 'new.nbc')"
        assert kernel.run(renamed, seconds=600) == ([], "")
    assert [file.name for file in (tmp_path / "cache").iterdir()] == ["old.nbc"]
    assert [sandbox.should_warm("quiz"), sandbox.should_warm("quiz")] == [True, False]


@needs_bubblewrap
def test_links_neither_lose_python_nor_show_the_clone_or_the_course(tmp_path, monkeypatch):
    real, clone, work = tmp_path / "real", tmp_path / "real/my clone", tmp_path / "work"
    for folder in clone / "book", clone / "course/source", real / "term/source", work:
        folder.mkdir(parents=True)
    (tmp_path / "alias").symlink_to(real)
    (tmp_path / "python3").symlink_to(sys.executable)  # As in ~/.local/bin.
    (python := clone / ".venv/bin/python").parent.mkdir(parents=True)
    python.symlink_to(tmp_path / "python3")
    monkeypatch.setattr("tools.course.running.sandbox.ROOT", clone)
    sandboxes = Sandbox(clone / "course"), Sandbox(real / "term")
    monkeypatch.setattr("site.getsitepackages", lambda: [str(tmp_path / "alias")])
    monkeypatch.setattr(sys, "executable", str(python))
    monkeypatch.setattr(sys, "prefix", str(clone / ".venv"))
    walk = f"import os; print(*(it for it, *_ in os.walk({str(tmp_path)!r})), sep='\\n')"
    for sandbox, course in zip(sandboxes, ("course", "term"), strict=True):
        with sandbox.confine(work, work, work) as before:
            seen = subprocess.check_output([*before, python, "-S", "-c", walk], text=True)
        assert ("alias/term" in seen, "book" in seen, f"{course}/source" in seen) == (
            (True, False, False)
        )


@pytest.mark.skipif(sys.platform != "linux", reason="bubblewrap is for Linux")
@pytest.mark.parametrize("script", ["", "#!/bin/sh\necho No permissions >&2\nexit 1"])
def test_without_a_bubblewrap_that_starts_nothing_is_graded(course, script, tmp_path, monkeypatch):
    if script:
        (tmp_path / "bwrap").write_text(script)
        (tmp_path / "bwrap").chmod(0o755)
    hand_in(course, "ada", "quiz", answered(course))
    opened = Course(course)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(CourseError, match=r"Nothing was graded.*apt install bubblewrap") as error:
        list(grade_course(opened, sandbox=True))
    assert ("No permissions" in str(error.value)) == bool(script)
    assert not (course / "autograded").exists()
