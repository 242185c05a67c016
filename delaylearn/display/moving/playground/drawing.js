// Delays drawn by hand. A stretch that the reader has not drawn on keeps its earlier pattern.

import { sum } from "../numbers.js";
import { delaysOf, scaledBelow, STRETCHES } from "./delays.js";

/**
 * @typedef {import("./settings.js").Settings} Settings
 * @typedef {Pick<Settings, "drawn" | "under">} Drawing
 */

/**
 * A drawing of exactly the delays that these settings give.
 * @param {Settings} settings
 * @returns {Drawing}
 */
export function drawingOf({ pattern, delay, drawn, under }) {
  if (pattern === "drawn") return { drawn, under };
  if (pattern === "constant") return { drawn: Array(STRETCHES).fill(delay), under: null };
  return { drawn: Array(STRETCHES).fill(null), under: { pattern, delay } };
}

/**
 * @param {Drawing} drawing
 * @param {Float64Array} draws
 */
export function meanOf(drawing, draws) {
  return sum(delaysOf({ pattern: "drawn", delay: 0, ...drawing }, draws)) / draws.length;
}

/**
 * The drawing, scaled to a mean delay. What was drawn makes up for what the pattern misses.
 * @param {Drawing} drawing
 * @param {number} mean
 * @param {Float64Array} draws
 * @returns {Drawing}
 */
export function scaled(drawing, mean, draws) {
  const most = draws.length;
  const before = meanOf(drawing, draws);
  const under = drawing.under && {
    pattern: drawing.under.pattern,
    delay: Math.min(Math.round(before ? (drawing.under.delay * mean) / before : mean), most),
  };
  const heights = drawing.drawn.filter((height) => height !== null);
  const flattened = drawing.drawn.map((height) => (height === null ? null : 0));
  const wanted = ((mean - meanOf({ drawn: flattened, under }, draws)) * STRETCHES) / heights.length;
  const fitted = scaledBelow(most, Math.min(Math.max(wanted, 0), most), heights);
  return { drawn: drawing.drawn.map((it) => (it === null ? null : (fitted.shift() ?? 0))), under };
}
