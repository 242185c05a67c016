// The playground's charts: each term's mean over the seeds, with its spread.

import { axes } from "../chart.js";
import { html, picture, svg, through } from "../dom.js";
import { sum } from "../numbers.js";

/** @typedef {import("./oreps.js").Terms} Terms */
/** @typedef {{episode: number, mean: number, spread: number}[]} Band */

const HEIGHT = 160;
const POINTS = 150;
// Each chart has a least range, so that its axes stay still through most changes.
const CHARTS = [
  {
    title: "Regret",
    range: [-400, 1600],
    terms: [
      ["regret", "Regret", "cost above the best fixed policy"],
      ["undelayed", "With no delay", "at the same learning rate"],
    ],
  },
  {
    title: "Terms to keep small",
    range: [-50, 800],
    terms: [
      ["drift", "Drift", "the price of acting on old reports"],
      ["stability", "Stability", "the price of large updates"],
      ["penalty", "Penalty", "the price of learning slowly"],
    ],
  },
  {
    title: "The other terms",
    range: [-800, 800],
    terms: [
      ["bias1", "Bias₁", "estimates too low for the learner"],
      ["bias2", "Bias₂", "estimates too high for the best policy"],
      ["reg", "Reg", "at most penalty + stability / 2"],
    ],
  },
];
const WORST_TIMING = 250;
const WHY_REGRET_FALLS =
  "Why can a longer delay give less regret? These costs repeat every 1,000 episodes. With a delay " +
  "near 250, the learner favours one end of the river most just when that end is costly. With a " +
  "delay of 500 to 750, that end is turning cheap again by then, so the old reports are right by " +
  "luck. Fixed costs give no such luck: compare delays of 50 and 500 there.";

/**
 * The mean and the standard deviation of one term, at evenly spaced episodes.
 * @param {Terms[]} runs
 * @param {string} name
 * @returns {Band}
 */
export function bandOf(runs, name) {
  return Array.from({ length: POINTS + 1 }, (_, i) => {
    const episode = Math.max(1, Math.round((i * runs[0][name].length) / POINTS));
    const values = runs.map((run) => run[name][episode - 1]);
    const mean = sum(values) / runs.length;
    const spread = Math.sqrt(sum(values.map((value) => (value - mean) ** 2)) / (runs.length - 1));
    return { episode, mean, spread };
  });
}

/** @param {string} name */
function inkOf(name) {
  return `--dl-term: var(--dl-${name}, currentColor)`;
}

/** @param {number} value */
function rounded(value) {
  return String(Number(value.toFixed(Math.abs(value) < 100 ? 1 : 0)) + 0);
}

export class Results {
  constructor() {
    /** @type {Record<string, HTMLElement[]>} */
    this.readouts = {};
    this.plots = CHARTS.map(() => html("div", { style: `min-height: ${HEIGHT}px` }));
    const charts = CHARTS.map(({ title, terms }, i) => {
      const rows = terms.map(([name, label, meaning]) => {
        const live = name === "regret" ? "polite" : "off";
        const mean = html("output", { name, "aria-label": label, "aria-live": live });
        const spread = html("span", { class: "dl-quiet" });
        this.readouts[name] = [mean, spread];
        const line = name === "undelayed" ? "dl-swatch dl-second" : "dl-swatch";
        return html(
          "div",
          { class: "dl-readout" },
          html("span", {}, html("span", { class: line, style: inkOf(name) }), label),
          html("span", {}, mean, spread),
          html("span", { class: "dl-quiet" }, meaning),
        );
      });
      return html("div", {}, html("div", { class: "dl-title" }, title), this.plots[i], rows);
    });
    this.element = html("div", { class: "dl-charts" }, charts);
    this.explanation = html("div", { class: "dl-why", hidden: true }, WHY_REGRET_FALLS);
    this.redraw = () => {};
  }

  /** @param {import("./settings.js").Settings} settings */
  explain({ costs, pattern, delay }) {
    const applies = costs === "switching" && pattern === "constant" && delay > WORST_TIMING;
    this.explanation.hidden = !applies;
  }

  /**
   * @param {Record<string, Band>} bands
   * @param {number[]} flips
   */
  show(bands, flips) {
    this.redraw = () => this.show(bands, flips);
    const widths = this.plots.map((plot) => plot.clientWidth || 240);
    CHARTS.forEach(({ title, range, terms }, i) => {
      const names = terms.map(([name]) => name).filter((name) => name in bands);
      const means = names.flatMap((name) => bands[name].map(({ mean }) => mean));
      let [low, high] = range;
      while (high < Math.max(...means)) high *= 2;
      while (low > Math.min(...means)) low *= 2;
      const { episode: episodes } = bands.regret[POINTS];
      const { x, y, marks } = axes({
        width: widths[i],
        height: HEIGHT,
        episodes,
        low,
        high,
        flips,
      });
      const curves = names.map((name) => {
        /** @param {number} side */
        const edge = (side) =>
          bands[name].map(({ episode, mean, spread }) => [
            x(episode),
            y(Math.min(Math.max(mean + side * spread, low), high)),
          ]);
        const line = name === "undelayed" ? "dl-curve dl-second" : "dl-curve";
        return svg(
          "g",
          { style: inkOf(name) },
          svg("path", { d: through([...edge(1), ...edge(-1).reverse()]), class: "dl-band" }),
          svg("path", { d: through(edge(0)), class: line }),
        );
      });
      const alt = `${title}, over the episodes. The final values follow.`;
      this.plots[i].replaceChildren(picture(widths[i], HEIGHT, alt, marks, curves));
    });
    for (const [name, [mean, spread]] of Object.entries(this.readouts)) {
      const last = bands[name]?.[POINTS];
      mean.textContent = last ? rounded(last.mean) : "…";
      spread.textContent = last ? ` ± ${rounded(last.spread)}` : "";
    }
  }
}
