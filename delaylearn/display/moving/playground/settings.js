// The reader's settings as text: in the fields, and in the page's address.

import { whole } from "../numbers.js";
import { STRETCHES } from "./delays.js";

/**
 * @typedef {{delay: number, eta: number, pattern: string, estimator: string, costs: string,
 *   drawn: (number | null)[], under: {pattern: string, delay: number} | null}} Settings
 *   A stretch of `drawn` that is null has the delays of `under`.
 * @typedef {{episodes: number, rates: number[], choices: Record<string, string[]>}} Limits
 */

const NUMBER = /^\+?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/**
 * The value of one setting. Throws a RangeError that says what to give instead.
 * @param {string} name
 * @param {string} typed
 * @param {Limits} limits
 */
export function parse(name, typed, { episodes, rates: [least, most], choices }) {
  // A comma can only be decimal after a lone zero, and only group a delay's thousands.
  let plain = typed.trim().replace(/^0,/, "0.");
  if (name === "delay") plain = plain.replace(/^(\d),(\d{3})$/, "$1$2");
  const number = NUMBER.test(plain) ? Number(plain) : NaN;
  if (name === "delay") {
    if (Number.isInteger(number) && number <= episodes) return number;
    throw new RangeError(`Give a whole number from 0 to ${whole(episodes)}.`);
  }
  if (name === "eta") {
    if (number >= least && number <= most) return number;
    throw new RangeError(`Give a number from ${least} to ${most}.`);
  }
  if (choices[name].includes(plain)) return plain;
  throw new RangeError(`The link asks for an unknown choice. Choose ${choices[name].join(", ")}.`);
}

/**
 * The drawing in an address. Throws a RangeError if it is damaged.
 * @param {URLSearchParams} given
 * @param {Limits} limits
 */
export function parseDrawing(given, { episodes, choices }) {
  const delayOf = (text = "") => (/^\d+$/.test(text) && +text <= episodes ? +text : NaN);
  const [pattern, delay] = (given.get("under") ?? "").split(".");
  const isPattern = pattern !== "drawn" && choices.pattern.includes(pattern);
  const under = isPattern && delayOf(delay) >= 0 ? { pattern, delay: delayOf(delay) } : null;
  const parts = (given.get("drawn") ?? "").split("-");
  const drawn = parts.map((part) => (under && part === "x" ? null : delayOf(part)));
  if (drawn.length === STRETCHES && !drawn.includes(NaN)) return { drawn, under };
  throw new RangeError("The link's drawing of the delays is damaged. Draw them again.");
}

/**
 * This page's address with the settings in it. All are named, so that a link keeps its meaning
 * if the page's own opening settings change.
 * @param {Settings} settings
 */
export function addressOf({ drawn, under, ...plain }) {
  const address = new URL(location.href);
  for (const [name, value] of Object.entries(plain)) address.searchParams.set(name, String(value));
  for (const name of ["under", "drawn"]) address.searchParams.delete(name);
  if (plain.pattern === "drawn") {
    if (under) address.searchParams.set("under", `${under.pattern}.${under.delay}`);
    address.searchParams.set("drawn", drawn.map((height) => height ?? "x").join("-"));
  }
  return address;
}
