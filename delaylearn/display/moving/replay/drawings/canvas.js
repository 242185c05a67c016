// What the drawings of an MDP share.

import { svg, text } from "../../dom.js";

export const WIDTH = 340;
export const HEIGHT = 190;

/** @param {number} cost */
export function tint(cost) {
  return `color-mix(in oklab, var(--dl-costly) ${Math.round(100 * cost)}%, var(--dl-cheap))`;
}

/** @param {string} label */
export function tokenWidth(label) {
  return label ? 9 + 6 * label.length : 10;
}

/**
 * The mark of the episode's path.
 * @param {number} x
 * @param {number} y
 * @param {string} label
 */
export function token(x, y, label) {
  const width = tokenWidth(label);
  const height = Math.min(width, 15);
  const box = { x: x - width / 2, y: y - height / 2, width, height, rx: height / 2 };
  return svg("g", { class: "dl-token" }, svg("rect", box), label && text(x, y, label));
}

/**
 * @param {import("../data.js").Scene} scene
 * @param {number} states
 */
export function heightOf({ kind, marks, columns }, states = 0) {
  if (kind === "layers") return Math.max(HEIGHT, 20 + 20 * states);
  if (kind !== "grid") return HEIGHT;
  const rows = marks.length / columns;
  return Math.min(rows > 4 ? 290 : 220, (WIDTH * rows) / columns);
}
