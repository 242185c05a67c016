// Building elements. Text goes in as text nodes, so a label can never become markup.

/** @typedef {Record<string, string | number | boolean | undefined>} Attributes */
/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, String(value));
  }
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
export function html(tag, attributes = {}, ...children) {
  // After Back, a browser would refill a control without telling the figure.
  const unfilled = tag === "input" || tag === "select" ? { autocomplete: "off" } : {};
  return fill(document.createElement(tag), { ...unfilled, ...attributes }, children);
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * A drawing that scales with its box.
 * @param {number} width
 * @param {number} height
 * @param {string} alt
 * @param {(Child | Child[])[]} children
 */
export function picture(width, height, alt, ...children) {
  const attributes = { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": alt };
  return svg("svg", attributes, ...children);
}

/**
 * @param {number} x
 * @param {number} y The middle of the letters.
 * @param {string} words
 * @param {Attributes} attributes
 */
export function text(x, y, words, attributes = {}) {
  return svg("text", { x, y, dy: "0.35em", "text-anchor": "middle", ...attributes }, words);
}

/** @param {number[][]} points */
export function through(points) {
  return "M" + points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L");
}

/**
 * The figure's controls get the plain keys, and the page around it gets shortcuts such as Ctrl+S.
 * @param {HTMLElement} figure
 * @param {KeyboardEvent} event
 */
function shareKey(figure, event) {
  const runsCell = event.shiftKey && event.key === "Enter";
  const isShortcut = event.ctrlKey || event.metaKey || event.altKey || runsCell;
  figure.toggleAttribute("data-lm-suppress-shortcuts", !isShortcut); // Jupyter reads this.
  // Or a letter would still add or cut a cell, and on a site an arrow might turn the page.
  if (!isShortcut && event.key !== "Escape") event.stopPropagation();
}

/**
 * Define the element `tag`. A notebook attaches its outputs when it likes, and often more than
 * once, so a figure mounts when it first joins the page and redraws when its width changes.
 * @param {string} tag
 * @param {(root: HTMLElement, data: any) => () => void} mount Returns the function that redraws.
 */
export function define(tag, mount) {
  if (customElements.get(tag)) return;
  class Figure extends HTMLElement {
    mounted = false;

    connectedCallback() {
      if (this.mounted) return;
      this.mounted = true;
      const redraw = mount(this, JSON.parse(this.dataset.figure ?? ""));
      let width = this.clientWidth;
      new ResizeObserver(() => {
        if (this.clientWidth !== width) requestAnimationFrame(redraw);
        width = this.clientWidth;
      }).observe(this);
      this.addEventListener("keydown", (event) => shareKey(this, event));
    }
  }
  customElements.define(tag, Figure);
}
