"""Python in the page: the editor, the worker that runs the code, and the files that they need."""
