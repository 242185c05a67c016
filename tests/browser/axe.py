"""The faults that axe-core finds on an open page."""

import pytest

from tools.shared.checkout import ROOT

_AXE = ROOT / "javascript" / "node_modules" / "axe-core" / "axe.min.js"
# Contrast has a quicker test of its own. The thousands of spans inside formulas and code would
# take most of the time, so they are plain text while axe runs.
_RUN = """async () => {
    const rules = {
        'color-contrast': { enabled: false },
        'label-content-name-mismatch': { enabled: true },
    };
    const parts = [...document.querySelectorAll('.katex-html, .katex semantics, pre')]
        .map(part => [part, [...part.childNodes], part.scrollWidth]);
    for (const [part, , width] of parts) {
        const plain = document.createElement('span');
        plain.textContent = part.textContent;
        // As wide as the formula, so that it scrolls only if the formula did.
        const size = `display: block; width: ${width}px; height: 1em; overflow: hidden`;
        if (part.matches('.katex-display .katex-html')) plain.style = size;
        part.replaceChildren(plain);
    }
    const found = await axe.run(document, { rules, resultTypes: ['violations'] });
    for (const [part, children] of parts) part.replaceChildren(...children);
    return found.violations.flatMap(v => v.nodes.map(n => `${v.id}: ${n.html.slice(0, 200)}`));
}"""


def axe_faults(tab):
    if not _AXE.exists():
        pytest.skip("axe-core is missing. Run `make node_modules`.")
    tab.add_script_tag(path=_AXE)
    return tab.evaluate(_RUN)
