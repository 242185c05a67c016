"""The package's own source, for the `package-source` directive."""

import inspect
import pkgutil
import textwrap
from pathlib import Path

from tools.book.pages import BookError
from tools.shared.checkout import ROOT


def package_source(name: str) -> tuple[str, str]:
    """The source of a function, class or method such as `delaylearn.play`, and its file."""
    try:
        target = pkgutil.resolve_name(name)
        target = inspect.unwrap(getattr(target, "fget", getattr(target, "func", target)))
        file = Path(inspect.getfile(target)).resolve().relative_to(ROOT)
        return textwrap.dedent(inspect.getsource(target)).rstrip(), file.as_posix()
    except (ImportError, AttributeError, TypeError, ValueError) as error:
        raise BookError(
            f"package-source cannot show {name!r}: {error}. "
            "Give a full name, such as delaylearn.DelayedOREPS.update."
        ) from error
