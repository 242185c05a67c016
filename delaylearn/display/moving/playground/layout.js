// Where the playground's parts stand. On a phone, playground.css puts them in another order.

import { html } from "../dom.js";

/** @param {import("./playground.js").Playground} playground */
export function layOut(playground) {
  const { data, controls, sketch, results, share, total, failure, undo, tune, reset } = playground;
  const title = html(
    "span",
    {},
    html("span", { class: "dl-title" }, "The delays"),
    html("span", { class: "dl-quiet dl-screen dl-mouse" }, " Drag to draw your own."),
    sketch.hint,
  );
  const drawing = html(
    "div",
    { class: "dl-drawing-board" },
    html("div", { class: "dl-heading" }, title, sketch.toggle, undo),
    sketch.element,
    html("div", { class: "dl-ends dl-quiet" }, sketch.readout, total),
  );
  controls.menus.append(html("div", { class: "dl-buttons dl-screen" }, tune, reset));
  const key =
    "Regret = drift + Bias₁ + Bias₂ + Reg. Each curve is the mean of " +
    `${data.generators.length} runs, ± one standard deviation. Dashed lines mark where costs flip.`;
  return html(
    "div",
    { class: "dl-board" },
    html("div", { class: "dl-settings" }, controls.numbers, drawing, controls.menus),
    failure,
    results.element,
    results.explanation,
    html(
      "div",
      { class: "dl-ends dl-note" },
      html("span", { class: "dl-quiet" }, key),
      data.ownsAddress && share.element,
    ),
  );
}
