import inspect
import re

import delaylearn as dl
from tools.shared.checkout import ROOT

PAGE = (ROOT / "book" / "appendices" / "api.md").read_text("utf-8")


def exported(module, prefix):
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.ismodule(value):
            yield from exported(value, f"{prefix}.{name}")
        else:
            yield f"{prefix}.{name}", value


def test_the_reference_lists_each_export_once_and_nothing_else():
    exports = dict(exported(dl, "delaylearn"))
    listed = re.findall(r"^\.\. (?:auto\w+|py:data):: ([\w.]+)", PAGE, re.MULTILINE)
    assert set(listed) <= set(exports)
    # An object that is exported under two names needs only one entry.
    entries = [id(exports[name]) for name in listed]
    assert [name for name, value in exports.items() if entries.count(id(value)) != 1] == []


def test_the_references_example_runs():
    import matplotlib.pyplot as plt

    names = {}
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], names)
    assert plt.gca().lines
    plt.close("all")
    assert names["run"].regret.shape == (2000,)
