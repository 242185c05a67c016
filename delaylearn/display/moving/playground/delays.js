// The patterns of `instances.delay_pattern`: one total delay, spent in different ways.

import { sum } from "../numbers.js";

/** A drawing has one height for each of this many stretches of episodes. */
export const STRETCHES = 60;

/** @type {Record<string, (uniform: number) => number>} */
const SHARES = {
  constant: () => 1,
  uniform: (u) => u,
  geometric: (u) => -Math.log(1 - u),
  "heavy-tailed": (u) => (1 - u) ** (-1 / 1.5) - 1,
};

/**
 * @param {{pattern: string, delay: number, drawn?: (number | null)[],
 *   under?: {pattern: string, delay: number} | null}} settings
 * @param {Float64Array} draws One uniform number for each episode.
 * @returns {number[]}
 */
export function delaysOf({ pattern, delay, drawn = [], under }, draws) {
  const K = draws.length;
  if (pattern === "drawn") {
    const earlier = under ? delaysOf(under, draws) : [];
    return Array.from(draws, (_, k) => drawn[Math.floor((k * STRETCHES) / K)] ?? earlier[k]);
  }
  if (pattern === "batched") {
    const size = batchSize(K, delay);
    return Array.from(draws, (_, k) => size - 1 - (k % size));
  }
  if (pattern === "blackout") {
    const outlastsRun = delay > (K + 1) / 2;
    const exact = outlastsRun ? delay + (K - 1) / 2 : (Math.sqrt(1 + 8 * delay * K) - 1) / 2;
    const length = nearest(exact);
    const start = Math.floor(Math.max(K - length, 0) / 2);
    return Array.from(draws, (_, k) => (k < start ? 0 : Math.max(start + length - k, 0)));
  }
  return scaledTo(delay, Array.from(draws, SHARES[pattern]));
}

/**
 * Whole numbers with the given mean, each within 1 of being proportional to `shares`.
 * @param {number} mean
 * @param {number[]} shares
 */
function scaledTo(mean, shares) {
  const total = sum(shares);
  let [running, spent] = [0, 0];
  return shares.map((share) => {
    running += total ? share / total : 1 / shares.length;
    const next = Math.round(running * mean * shares.length) - spent;
    spent += next;
    return next;
  });
}

/**
 * The same, but what would rise above `most` is spread over the room that is left.
 * @param {number} most
 * @param {number} mean
 * @param {number[]} shares
 */
export function scaledBelow(most, mean, shares) {
  const cut = scaledTo(mean, shares).map((height) => Math.min(height, most));
  const room = cut.map((height) => most - height);
  const spilt = scaledTo(mean - sum(cut) / cut.length, room);
  return cut.map((height, i) => height + spilt[i]);
}

/**
 * The size of batch whose delays come closest to this mean.
 * @param {number} K
 * @param {number} mean
 */
function batchSize(K, mean) {
  /** @param {number} size */
  const miss = (size) => {
    const rest = K % size;
    return Math.abs(((K - rest) * (size - 1)) / 2 + rest * (size - (rest + 1) / 2) - mean * K);
  };
  const sizes = [...Array.from({ length: K }, (_, i) => i + 1), nearest(mean + (K + 1) / 2)];
  return sizes.reduce((best, size) => (miss(size) < miss(best) ? size : best));
}

/**
 * Rounds a half to the even side, as Python does.
 * @param {number} number
 */
function nearest(number) {
  return number % 1 === 0.5 ? 2 * Math.round(number / 2) : Math.round(number);
}
