"""The command line: `python -m tools.book --help`."""

import argparse
import contextlib
import sys
from pathlib import Path

from tools.book.notebooks.lab import refresh_notebooks
from tools.book.pages import BookError, find_page, list_pages
from tools.book.repository import NOTEBOOKS
from tools.book.site.build import build_site, current_site
from tools.book.site.draft import build_draft
from tools.book.site.serve import site_server
from tools.book.slides.build import SLIDES, build_slides
from tools.shared.checkout import ROOT
from tools.shared.compiling import compile_package


def _build(options: argparse.Namespace) -> None:
    print(f"Open {build_site(options.root) / 'index.html'}")
    print("To run code in its pages too, serve it with `make serve`.")


def _serve(options: argparse.Namespace) -> None:
    # The port is taken first, so that a busy one is reported before a build of several minutes.
    with site_server(options.root / "_build" / "html", options.port) as server:
        build_slides(options.root, current_site(options.root, with_python=True))
        print(f"Open http://127.0.0.1:{server.server_port}/ and stop with Ctrl-C.", flush=True)
        with contextlib.suppress(KeyboardInterrupt):
            server.serve_forever()


def _slides(options: argparse.Namespace) -> None:
    if not any((options.root / SLIDES).glob("*.md")):
        raise BookError(f"There is no deck: {options.root / SLIDES} holds no Markdown file.")
    for file in build_slides(options.root, current_site(options.root)):
        print(f"Open {file}")


def _pdf(options: argparse.Namespace) -> None:
    from tools.book.browser.pdf import write_pdf  # Playwright is in the dev extra.
    from tools.book.browser.visit import require_chromium

    require_chromium()  # Before a build of several minutes.
    file = options.root / "_build" / "delaylearn.pdf"
    write_pdf(list_pages(options.root), current_site(options.root), file)
    print(f"Wrote {file}")


def _draft(options: argparse.Namespace) -> None:
    pages = [find_page(options.root, given) for given in options.pages]
    output = (options.out or options.root / "_build" / "drafts" / pages[0].stem).resolve()
    if unresolved := build_draft(pages, output):
        print("Unresolved here, and an error in the whole book unless another page defines them:")
        print("\n".join(f"  {line}" for line in unresolved))
    for page in pages:
        file = output / "html" / f"{page.name}.html"
        print(f"Open {file}")
        if options.shots or options.phone or options.dark:
            from tools.book.browser.visit import screenshot  # Playwright is in the dev extra.

            problems = screenshot(file, output / "shots", phone=options.phone, dark=options.dark)
            if problems:
                raise BookError("\n".join(problems))


def _notebooks(options: argparse.Namespace) -> None:
    for file in refresh_notebooks(options.root):
        print(
            f"Kept your edits in {file}. The page has changed: rename the file to get the new one."
        )


def _lab(options: argparse.Namespace) -> None:
    _notebooks(options)
    print("Preparing the package. The first time, this compiles it and takes a minute.", flush=True)
    compile_package()
    from jupyterlab.labapp import LabApp  # JupyterLab is in the lab extra.

    folder = f"--ServerApp.root_dir={options.root / NOTEBOOKS}"
    first_page = f"--LabApp.default_url=/lab/tree/{list_pages(options.root)[0].stem}.ipynb"
    # Containers often run as root, where Jupyter would refuse to start.
    LabApp.launch_instance([folder, first_page, "--allow-root", *options.jupyter])


def main() -> None:
    """Run one command."""
    parser = argparse.ArgumentParser(prog="python -m tools.book")
    parser.add_argument(
        "--root", type=lambda path: Path(path).resolve(), default=ROOT, help="folder of _toc.yml"
    )
    commands = parser.add_subparsers(required=True)
    commands.add_parser("build", help="build the site into _build/html").set_defaults(run=_build)
    commands.add_parser("pdf", help="print it to _build/delaylearn.pdf").set_defaults(run=_pdf)
    commands.add_parser("slides", help="build the lectures").set_defaults(run=_slides)

    serve = commands.add_parser("serve", help="serve the site on 127.0.0.1, built first if need be")
    serve.set_defaults(run=_serve)
    serve.add_argument("--port", type=int, default=8000, help="default: 8000")

    draft = commands.add_parser("draft", help="build and check a few pages alone")
    draft.set_defaults(run=_draft)
    draft.add_argument("pages", nargs="+", help="a path, or the start of a file name, such as 07")
    draft.add_argument("--out", type=Path, help="default: _build/drafts/PAGE")
    draft.add_argument("--shots", action="store_true", help="check in Chromium; save screenshots")
    draft.add_argument("--phone", action="store_true", help="the same, on a phone's screen")
    draft.add_argument("--dark", action="store_true", help="the same, in dark mode")

    notebooks = commands.add_parser("notebooks", help="write the pages into notebooks/")
    notebooks.set_defaults(run=_notebooks)
    lab = commands.add_parser("lab", help="the same, then start JupyterLab with any other options")
    lab.set_defaults(run=_lab)

    options, others = parser.parse_known_args()
    if others and options.run is not _lab:
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    options.jupyter = others
    try:
        options.run(options)
    except BookError as error:
        sys.exit(f"\n{error}")


if __name__ == "__main__":
    main()
