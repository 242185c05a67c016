"""Code that builds the book and the course. It is not part of the installed package."""

import sys

# Jupyter's jsonschema imports this optional checker of addresses if it can. That builds a grammar,
# which adds about two seconds to every command, and no notebook's schema uses it.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
