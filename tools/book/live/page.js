// Turn a page's listings into its coding exercises and its workbench.

import { stored } from "./editor.js";
import { Panel, button, element } from "./panel.js";

/** @param {HTMLElement} root */
function mountExercise(root) {
  const { label, stub, check, answer, notebook } = JSON.parse(root.dataset.code ?? "");
  const panel = new Panel(root, check, notebook);
  const number = document.getElementById(label)?.querySelector(".caption-number")?.textContent;
  panel.open(label, stub, `Your code for ${number?.trim() ?? "the exercise"}`);

  const hint = /** @type {HTMLDetailsElement} */ (root.querySelector(".dl-hint"));
  const hintButton = button("Hint", () => {
    hint.open = !hint.open;
    hintButton.ariaExpanded = String(hint.open);
  });
  hintButton.ariaExpanded = "false";
  panel.buttons.append(
    hintButton,
    button("Reset", () => panel.replace(stub)),
    button("Load the solution", () => panel.replace(answer)),
  );
}

/** @param {HTMLElement} root */
function mountWorkbench(root) {
  const { examples, notebook } = JSON.parse(root.dataset.code ?? "");
  const panel = new Panel(root, "", notebook);
  const titles = Object.keys(examples);
  const chosen = stored("example");
  // Without autocomplete, going Back cannot restore a choice that the editor does not show.
  const menu = element("select", { autocomplete: "off" }, ...titles.map((t) => new Option(t)));
  menu.value = titles.find((title) => title === chosen.read()) ?? titles[0];
  const open = () => panel.open(`example:${menu.value}`, examples[menu.value], "Your code");
  menu.onchange = () => {
    chosen.write(menu.value);
    panel.clear();
    open();
  };
  open();
  root.prepend(element("label", { className: "dl-examples" }, "Example ", menu));

  const save = () => {
    const file = new Blob([`${panel.editor?.text().trimEnd()}\n`], { type: "text/x-python" });
    element("a", { href: URL.createObjectURL(file), download: "experiment.py" }).click();
  };
  panel.buttons.append(
    button("Reset", () => panel.replace(examples[menu.value])),
    button("Save as a file", save),
  );
}

for (const root of document.querySelectorAll(".dl-exercise, .dl-workbench")) {
  const mount = root.matches(".dl-exercise") ? mountExercise : mountWorkbench;
  mount(/** @type {HTMLElement} */ (root));
  root.classList.add("dl-live");
}
