// The axes that every chart over the episodes shares.

import { svg, text } from "./dom.js";
import { whole } from "./numbers.js";

export const MARGIN = { left: 40, right: 8, top: 8, bottom: 20 };

/**
 * The first of 1, 2, 5, 10, 20, ... times a power of ten that is at least `size`.
 * @param {number} size
 */
export function roundUp(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * ([1, 2, 5].find((factor) => factor * power >= size) ?? 10);
}

/** @param {number} value */
function tickLabel(value) {
  const size = Math.abs(value);
  if (size >= 1e9 || (size > 0 && size < 1e-3)) return value.toExponential(0);
  const [unit, suffix] = size >= 1e6 ? [1e6, "M"] : size >= 1e4 ? [1e3, "k"] : [1, ""];
  return size >= 1000 && unit === 1 ? whole(value) : Number((value / unit).toPrecision(3)) + suffix;
}

/**
 * Scales for episodes 0 to `episodes` and values `low` to `high`, and the lines that show them.
 * `flips` are the episodes after which the costs change.
 * @param {{width: number, height: number, episodes: number, low: number, high: number,
 *   flips?: number[]}} box
 */
export function axes({ width, height, episodes, low, high, flips = [] }) {
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  const span = high - low || 1;
  /** @param {number} episode */
  const x = (episode) => MARGIN.left + ((right - MARGIN.left) * episode) / episodes;
  /** @param {number} value */
  const y = (value) => bottom - ((bottom - MARGIN.top) * (value - low)) / span;
  const step = roundUp(span / Math.max(5, (bottom - MARGIN.top) / 22));
  const marks = [];
  for (let i = Math.ceil(low / step); i * step <= low + span; i++) {
    const level = y(i * step);
    marks.push(
      svg("path", { d: `M${MARGIN.left} ${level}H${right}`, class: i ? "dl-rule" : "dl-axis" }),
      text(MARGIN.left - 5, level, tickLabel(i * step), { "text-anchor": "end" }),
    );
  }
  const room = 6 + 8 * Math.max(whole(episodes).length, 4);
  const stride = roundUp(Math.max(1, (room * episodes) / Math.max(right - MARGIN.left, room)));
  for (let episode = stride; episode < episodes && x(episode) <= right - room; episode += stride) {
    marks.push(
      svg("path", { d: `M${x(episode)} ${bottom}v4`, class: "dl-axis" }),
      text(x(episode), height - 8, whole(episode)),
    );
  }
  marks.push(
    text(MARGIN.left + 6, height - 8, "episode", { "text-anchor": "end" }),
    svg("path", { d: `M${right} ${bottom}v4`, class: "dl-axis" }),
    text(width, height - 8, whole(episodes), { "text-anchor": "end" }),
    ...flips.map((k) => svg("path", { d: `M${x(k)} ${MARGIN.top}V${bottom}`, class: "dl-flip" })),
  );
  return { x, y, marks: svg("g", { class: "dl-quiet" }, marks) };
}
