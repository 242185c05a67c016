// What an exercise and the workbench share: an editor, Run and Stop, a status and the output.

import { createEditor } from "./editor.js";
import * as python from "./python.js";

const FROM_A_FOLDER =
  "A page that was opened from a folder cannot start Python. Run “make serve” in the book's " +
  "folder, and open the address that it prints.";
/** @type {Record<string, string>} */
const ENDINGS = {
  passed: "Passed.",
  failed: "Not passed yet.",
  error: "Your code stopped with an error.",
  done: "Done.",
};

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {object} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @param {string} name @param {() => void} onclick */
export const button = (name, onclick) => element("button", { type: "button", onclick }, name);

let panels = 0;

export class Panel {
  /** @param {HTMLElement} root @param {string} check @param {string} notebook */
  constructor(root, check, notebook) {
    this.root = root;
    this.check = check;
    this.notebook = notebook;
    this.holder = element("div", { className: "dl-editor" });
    this.runButton = button("Run", () => this.run());
    this.stopButton = button("Stop", python.stop);
    this.buttons = element("div", { className: "dl-buttons" }, this.runButton, this.stopButton);
    this.status = element("p", { className: "dl-status", role: "status" });
    this.output = element("div", { className: "dl-output" });
    this.keys = element(
      "p",
      { className: "dl-keys", id: `dl-keys-${++panels}` },
      "Shift+Enter runs the code. Tab indents; Esc and then Tab leaves the editor.",
    );
    this.hasStarted = false;
    root.prepend(this.holder, this.keys, this.buttons);
    root.append(this.status, this.output);
    this.show("idle", python.canRun ? "" : FROM_A_FOLDER);
  }

  /** Edit `original`, or what the reader last made of it. */
  open(/** @type {string} */ name, /** @type {string} */ original, /** @type {string} */ label) {
    this.original = original;
    this.editor = createEditor({
      name,
      original,
      label,
      keys: this.keys.id,
      onRun: () => this.run(),
      onEdit: (isKept) => this.edited(isKept),
    });
    this.holder.replaceChildren(this.editor.element);
  }

  /** @param {boolean} isKept */
  edited(isKept) {
    if (this.root.dataset.state === "running" || !python.canRun) return;
    const stale = this.output.hasChildNodes() ? "The output below is from before your edit." : "";
    this.show("idle", isKept ? stale : "This browser does not let the page keep your edits.");
  }

  /** Stop, and forget the last run. */
  clear() {
    if (this.root.dataset.state === "running") python.stop();
    this.output.replaceChildren();
    this.show("idle", python.canRun ? "" : FROM_A_FOLDER);
  }

  /** Put `text` in the editor, and offer the reader's own code back if that replaced it. */
  replace(/** @type {string} */ text) {
    const before = this.editor?.text() ?? "";
    this.editor?.replace(text);
    this.clear();
    if (before !== text && before !== this.original) {
      const undo = button("Bring my code back", () => {
        this.editor?.replace(before);
        this.clear();
        this.runButton.focus();
      });
      this.status.append(" ", undo);
    }
  }

  /** @param {string} state @param {string} message */
  show(state, message) {
    const isRunning = state === "running";
    const hadFocus = document.activeElement === this.stopButton;
    this.root.dataset.state = state;
    this.status.replaceChildren(message);
    if (isRunning) this.status.prepend(element("progress", { ariaLabel: "At work" }));
    this.stopButton.disabled = !isRunning;
    if (hadFocus && !isRunning) this.runButton.focus();
  }

  run() {
    this.clear();
    if (!python.canRun) return this.show("error", FROM_A_FOLDER);
    this.hasStarted = false;
    python.run(this.editor?.text() ?? "", this.check, (kind, text) => this.receive(kind, text));
    this.show("running", "Starting.");
  }

  /** @param {string} kind @param {string} text */
  receive(kind, text) {
    switch (kind) {
      case "progress":
        return this.show("running", text);
      case "started":
        this.hasStarted = true;
        return this.show("running", "Running.");
      case "text":
        return this.print(text);
      case "error":
        return this.output.append(element("pre", { className: "dl-error" }, text));
      case "html": // Unlike innerHTML, this runs a replay's script.
        return this.output.append(document.createRange().createContextualFragment(text));
      case "missing":
        return this.pointToNotebook(text);
      case "end":
        return this.show(text, ENDINGS[text]);
      case "stopped":
        return this.show("idle", "Stopped.");
      case "broken":
        if (text) this.receive("error", text);
        return this.show(
          "error",
          this.hasStarted
            ? "Python crashed, perhaps for lack of memory. Press Run to start it again."
            : "Python could not be downloaded. Check your connection, and press Run to try again.",
        );
    }
  }

  /** @param {string} text */
  print(text) {
    const last = this.output.lastElementChild;
    if (last?.className === "dl-printed") last.append(text);
    else this.output.append(element("pre", { className: "dl-printed" }, text));
  }

  /** @param {string} module */
  pointToNotebook(module) {
    const link = element("a", { href: this.notebook, download: "" }, "this page's notebook");
    const lack = `Python in the page has only NumPy and delaylearn. To use ${module}, work in `;
    this.output.append(element("p", {}, lack, link, "."));
  }
}
