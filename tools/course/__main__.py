"""The command line: `python -m tools.course --help`."""

import argparse
import codecs
import io
import locale
import math
import os
import subprocess
import sys
from pathlib import Path


def _folder(text: str) -> Path:
    if not text.strip():  # It is what make passes for a variable that was not set.
        raise argparse.ArgumentTypeError("give the course's folder")
    return Path(text).expanduser().resolve()


def _file(parser: argparse.ArgumentParser, text: str, what: str, example: str) -> Path:
    file = Path(text).expanduser().resolve()
    if not text.strip():
        parser.error(f"give {what}, as in {example}")
    if not file.exists() or file.is_dir():
        fault = f"{file} is a folder" if file.is_dir() else f"There is no file {file}"
        sys.exit(f"{fault}. Give {what}, as in {example}.")
    return file


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"give a number of seconds above 0, not {text!r}")


def _restart_in_utf8() -> None:
    """A student's id is a folder's name, so it must read the same under every locale."""
    encodings = sys.getfilesystemencoding(), locale.getpreferredencoding(False)
    if all(codecs.lookup(it).name == "utf-8" for it in encodings):
        return
    os.environ["PYTHONUTF8"] = "1"
    os.environ.setdefault("PYTHONIOENCODING", sys.stdout.encoding)  # The terminal is as it was.
    command = [sys.executable, "-X", "utf8", "-m", "tools.course", *sys.argv[1:]]
    if os.name == "nt":  # There exec would return to the shell at once.
        sys.exit(subprocess.call(command))
    os.execv(sys.executable, command)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m tools.course")
    add = parser.add_subparsers(dest="command", required=True).add_parser
    write = add("write", help="write or refresh the nbgrader folder")
    collect = add("collect", help="file a Canvas or Moodle download under submitted/")
    grade = add("grade", help="grade submitted/; write feedback/ and grades.csv")
    marks = add("marks", help="fill in the platform's sheet, and pack the feedback")
    gradescope = add("gradescope", help="build an autograder for Gradescope")
    for command in write, collect, grade, marks, gradescope:
        command.add_argument("--course", type=_folder, default="course", help="default: course")
    for command in collect, marks, gradescope:
        command.add_argument("--assignment", default="", help="its name, such as a1-exp3")
    for command in grade, gradescope:
        command.add_argument("--timeout", type=_seconds, help="seconds for one cell (default: 30)")
    collect.add_argument("--zip", default="", help="the zip of all submissions")
    collect.add_argument("--undo", action="store_true", help="undo the last collection")
    collect.add_argument("--force", action="store_true", help="also take older or other work")
    grade.add_argument("--force", action="store_true", help="also run work that has not changed")
    grade.add_argument("--sandbox", action="store_true", help="confine students' code (Linux)")
    marks.add_argument("--sheet", default="", help="the exported CSV file")
    marks.add_argument("--column", default="", help="the header of the column to fill")
    marks.add_argument("--code-only", action="store_true", help="give the tests' points alone")
    marks.add_argument("--scale", action="store_true", help="scale to the sheet's maximum")
    marks.add_argument("--drafts", action="store_true", help="also mark unsubmitted drafts")
    return parser


def main() -> None:
    """Run one command."""
    parser = _parser()
    options = parser.parse_args()
    if options.command == "collect" and not options.undo:
        options.zip = _file(parser, options.zip, "the platform's download", "ZIP=submissions.zip")
    elif options.command == "marks":
        options.sheet = _file(parser, options.sheet, "the exported sheet", "SHEET=export.csv")
    # nbgrader is slow to import, and neither a restart nor a mistyped command should wait for it.
    from tools.course.commands import run
    from tools.course.course import CourseError, printable

    if isinstance(sys.stdout, io.TextIOWrapper):  # A terminal may lack the letters of a name.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        for line in run(options):
            print(printable(line), flush=True)
    except (CourseError, OSError) as error:
        sys.exit("\n" + "\n".join(map(printable, str(error).splitlines())))
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Nothing is lost: run the same command again.")


if __name__ == "__main__":
    _restart_in_utf8()
    main()
