// Regret, drift and stability, drawn as far as the clock has come.

import { axes } from "../chart.js";
import { html, picture, svg, through } from "../dom.js";
import { short } from "../numbers.js";

const HEIGHT = 104;
const TITLES = { regret: "Regret", drift: "Drift", stability: "Stability" };

export class Curves {
  /** @param {import("./data.js").Data} data */
  constructor({ episodes, runs }) {
    this.episodes = episodes;
    this.charts = Object.entries(TITLES)
      .filter(([name]) => runs.some((reel) => name in reel.curves))
      .map(([name, title]) => ({
        name,
        title,
        lines: runs.flatMap(({ curves, label }, i) => {
          const look = i ? "dl-second" : "";
          return name in curves ? [{ values: curves[name], label, look }] : [];
        }),
        element: html("div", { style: `--dl-term: var(--dl-${name}, currentColor)` }),
        /** @type {(index: number) => void} */
        advance: () => {},
      }));
    const elements = this.charts.map(({ element }) => element);
    this.element = html("div", { class: "dl-charts" }, elements);
    this.compares = runs.length > 1;
  }

  /** @param {boolean} simple Whether to show the regret alone. */
  simplify(simple) {
    for (const { name, element } of this.charts) element.hidden = simple && name !== "regret";
  }

  /** Draw what stays still: the axes, and each whole curve, faintly. */
  layOut() {
    const episodes = this.episodes[this.episodes.length - 1];
    for (const chart of this.charts) {
      const all = chart.lines.flatMap(({ values }) => values);
      // A term that is zero but for rounding should look like zero.
      const [low, high] = [Math.min(0, ...all), Math.max(1, ...all)];
      const width = chart.element.clientWidth || 240;
      const { x, y, marks } = axes({ width, height: HEIGHT, episodes, low, high });
      const lines = chart.lines.map(({ values, label, look }) => {
        const points = values.map((value, i) => [x(this.episodes[i]), y(value)]);
        const swatch = this.compares && html("span", { class: `dl-swatch ${look}` });
        const number = html("output", { "aria-live": "off" });
        number.ariaLabel = `${chart.title} of ${label}`;
        return {
          values,
          points,
          number,
          readout: html("span", {}, swatch, number),
          whole: svg("path", { d: through(points), class: `dl-curve dl-ahead ${look}` }),
          past: svg("path", { class: `dl-curve ${look}` }),
          head: svg("circle", { r: 3, class: "dl-head" }),
        };
      });
      const readouts = lines.map(({ readout }) => readout);
      const drawn = lines.flatMap(({ whole, past, head }) => [whole, past, head]);
      chart.element.replaceChildren(
        html(
          "div",
          { class: "dl-key" },
          html("span", { class: "dl-title" }, chart.title),
          readouts,
        ),
        picture(width, HEIGHT, `${chart.title} over the episodes`, marks, drawn),
      );
      chart.advance = (index) => {
        for (const { values, points, number, past, head } of lines) {
          past.setAttribute("d", through(points.slice(0, index + 1)));
          head.setAttribute("transform", `translate(${points[index].join(" ")})`);
          number.textContent = short(Number(values[index].toFixed(2)) + 0);
        }
      };
    }
  }

  /** @param {number} index */
  show(index) {
    for (const chart of this.charts) chart.advance(index);
  }
}
