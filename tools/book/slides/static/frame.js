// In the frame of a moving figure: tell the deck the figure's size, and pass on a clicker's keys.

const figure = /** @type {HTMLElement} */ (document.querySelector("main"));

// A page opened from a file has no origin to name, hence "*".
new ResizeObserver(() => {
  parent.postMessage({ width: figure.offsetWidth, height: figure.offsetHeight }, "*");
}).observe(figure);

// A slider would take these keys too. It keeps the arrows.
addEventListener(
  "keydown",
  (event) => {
    if (event.key !== "PageDown" && event.key !== "PageUp") return;
    event.preventDefault();
    event.stopPropagation();
    parent.postMessage({ turn: event.key === "PageDown" ? "next" : "prev" }, "*");
  },
  { capture: true },
);
