"""What the joiner of JavaScript modules refuses. tests/browser runs what it joins."""

import pytest

from delaylearn.display.moving.joiner import bundle


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ('import one from "./other.js";', "Import only"),
        ('import * as other from "./other.js";', "Import only"),
        ("import { one } from './other.js';", "Import only"),
        ('import "./other.js";', "Import only"),
        ('import { one } from "library";', "Import only"),
        ('const later = import("./other.js");', "Import only"),
        ("const here = import.meta.url;", "Import only"),
        ('import { one as first } from "./other.js";', "do not rename"),
        ('import { two } from "./other.js";', "`two`, which other.js does not export"),
        ('import { one } from "./main.js";', "imports itself"),
        ("export default 1;", "Export only"),
        ("export let count = 0;", "Export only"),
        ("export async function wait() {}", "Export only"),
        ("export const { a, b } = {};", "Export only"),
        ("export const a$ = 1;", "Export only"),
        ('export { one } from "./other.js";', "Export only"),
        ("const poem = `one\n  // two`;", "on one line"),
        ('const poem = "one\\\n  two";', "on one line"),
        ('const end = "</script>";', "script element"),
    ],
)
def test_syntax_that_it_cannot_join_is_refused(tmp_path, source, message):
    (tmp_path / "other.js").write_text("export const one = 1, two = 2;\n")
    (tmp_path / "main.js").write_text(f"{source}\n")
    with pytest.raises(ValueError, match=rf"main\.js.*{message}"):
        bundle("main.js", folder=tmp_path)
