// A CodeMirror editor for Python, whose text outlasts a reload.

import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { pythonLanguage } from "@codemirror/lang-python";
import {
  bracketMatching,
  indentOnInput,
  indentUnit,
  syntaxHighlighting,
} from "@codemirror/language";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";

/**
 * The browser's storage for this page. Where that is refused or full, edits last until a reload.
 * @param {string} name
 */
export function stored(name) {
  const key = `delaylearn:${location.pathname}:${name}`;
  return {
    read() {
      try {
        return localStorage.getItem(key);
      } catch {
        return null;
      }
    },
    /** @param {string | null} text @returns {boolean} Whether it was kept. */
    write(text) {
      try {
        if (text === null) localStorage.removeItem(key);
        else localStorage.setItem(key, text);
        return true;
      } catch {
        return false;
      }
    },
  };
}

/**
 * @param {{name: string, original: string, label: string, keys: string,
 *   onRun: () => void, onEdit: (isKept: boolean) => void}} options
 *   `name` is where edits are stored, and `keys` the id of the text that explains the keyboard.
 */
export function createEditor({ name, original, label, keys, onRun, onEdit }) {
  const store = stored(name);
  const run = () => (onRun(), true);
  const view = new EditorView({
    doc: store.read() ?? original,
    extensions: [
      lineNumbers(),
      history(),
      indentOnInput(),
      bracketMatching(),
      indentUnit.of("    "),
      pythonLanguage,
      syntaxHighlighting(classHighlighter),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": label, "aria-describedby": keys }),
      keymap.of([
        { key: "Mod-Enter", run },
        { key: "Shift-Enter", run },
        indentWithTab,
        ...defaultKeymap,
        ...historyKeymap,
      ]),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (!docChanged) return;
        const text = state.doc.toString();
        onEdit(store.write(text === original ? null : text));
      }),
    ],
  });
  return {
    element: view.dom,
    text: () => view.state.doc.toString(),
    /** @param {string} text */
    replace: (text) =>
      view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text } }),
  };
}
