// The reports: those in flight, and the one that has just landed.

import { html, picture, svg, text } from "../dom.js";
import { short, sum, whole } from "../numbers.js";

/** @typedef {import("./data.js").Reel} Reel */
/** @typedef {import("./data.js").Frame} Frame */
/** @typedef {NonNullable<Frame["report"]>} Report */

const WIDTH = 340;
const BARS_HEIGHT = 84;
const MOST_STEPS_WITH_NUMBERS = 5;
const LIST = new Intl.ListFormat("en-GB");

/**
 * The episodes whose reports are in flight, such as "From episodes 3, 7 to 9 and 12 later ones".
 * @param {Frame} frame
 */
function namesOf({ waiting, named }) {
  if (!waiting) return "";
  const parts = named.map(([first, last]) =>
    first === last ? whole(first) : `${whole(first)} to ${whole(last)}`,
  );
  const rest = waiting - sum(named.map(([first, last]) => last - first + 1));
  if (rest) parts.push(`${whole(rest)} later ${rest === 1 ? "one" : "ones"}`);
  return `From ${waiting === 1 ? "episode" : "episodes"} ${LIST.format(parts)}.`;
}

/** @param {Frame} frame */
export function drawFlight(frame) {
  const { waiting, lost, envelopes } = frame;
  const [left, right] = [46, WIDTH - 42];
  const letters = envelopes.map(({ passed, lane }) => {
    const corner = `${left + (right - left - 12) * passed} ${2 + 10 * lane}`;
    return svg("path", { d: `M${corner} h12 v8 h-12 z l6 5 l6 -5`, class: "dl-envelope" });
  });
  const words = `${whole(waiting)} ${waiting === 1 ? "report" : "reports"} in flight`;
  const late = lost ? ` ${whole(lost)} will not land before the run ends.` : "";
  return [
    html("div", { class: "dl-title" }, words),
    picture(
      WIDTH,
      32,
      words,
      svg("rect", { x: left - 3, width: right - left + 6, height: 32, rx: 4, class: "dl-track" }),
      text(0, 16, "sent", { class: "dl-quiet", "text-anchor": "start" }),
      text(WIDTH, 16, "lands", { class: "dl-quiet", "text-anchor": "end" }),
      letters,
    ),
    html("div", { class: "dl-quiet dl-names" }, namesOf(frame) + late),
  ];
}

/**
 * Each step of the report's path, with its occupancy then and now.
 * @param {Report} report
 */
function bars({ steps, then, now, step: spelt }) {
  const roomy = steps.length <= MOST_STEPS_WITH_NUMBERS;
  const gap = Math.min(WIDTH / steps.length, 130);
  const [floor, tall, width] = [BARS_HEIGHT - 17, BARS_HEIGHT - 33, Math.min(32, 0.42 * gap)];
  // On a long path every pair is rare, so the tallest bar sets the scale.
  const top = roomy ? 1 : Math.max(...then, ...now);
  return steps.map(({ h }) => {
    const x = WIDTH / 2 + gap * (h - (steps.length - 1) / 2);
    const pair = [then[h], now[h]].flatMap((mass, i) => {
      const [from, height] = [x + (i - 1) * width, Math.max(tall * Math.min(mass / top, 1), 1)];
      const bar = { x: from + 0.03 * width, y: floor - height, width: 0.94 * width, height };
      const middle = from + width / 2;
      const shift = mass < 0.1 ? (i ? 4 : -4) : 0;
      return [
        svg("rect", { ...bar, class: i ? "dl-now" : "dl-then" }),
        roomy && text(middle + shift, bar.y - 8, short(mass), { "font-size": 11 }),
      ];
    });
    const frame = { x: x - gap / 2, width: gap, height: BARS_HEIGHT, rx: 4, class: "dl-track" };
    return svg(
      "g",
      {},
      h === spelt && svg("rect", frame),
      pair,
      (roomy || h === spelt) && text(x, floor + 9, roomy ? `step ${h + 1}` : String(h + 1)),
    );
  });
}

/**
 * How the learner counted the cost of one step, and what that adds to the curves.
 * @param {Reel} reel
 * @param {Report} report
 */
function arithmetic({ scene, divisor, eta, gamma }, report) {
  const { played, landed, steps, step, cost, estimate, drift, stability } = report;
  const { state, action } = steps[step];
  const [then, now] = [short(report.then[step]), short(report.now[step])];
  const place = scene.kind === "bandit" ? "" : ` in state ${state}`;
  const rows = [[`Step ${step + 1}`, `${scene.actions[action]}${place} costs`, short(cost)]];
  if (estimate !== null) {
    const chance = divisor === "then" ? then : `max(${then}, ${now})`;
    const below = gamma ? `(${chance} + ${short(gamma)})` : chance;
    const counted = short(estimate);
    rows.push(["Estimate", divisor ? `${short(cost)} / ${below} ≈` : "", counted]);
    if (drift !== null)
      rows.push([
        "Drift",
        `episode ${whole(played)} adds (${then} − ${now}) × ${counted} ≈`,
        short(drift),
      ]);
    if (stability !== null && eta !== null) {
      // Reports that land together are squared together, which adds more.
      const adds = `episode ${whole(landed)} adds${report.together > 1 ? " at least" : ""}`;
      rows.push(["Stability", `${adds} ${short(eta)} × ${now} × ${counted}² ≈`, short(stability)]);
    }
  }
  return rows.flatMap(([name, sum, result]) => [
    html("span", { class: "dl-quiet" }, name),
    html("span", {}, `${sum} `, html("b", {}, result)),
  ]);
}

/**
 * @param {Reel} reel
 * @param {Frame} frame
 * @param {number} episode
 */
export function drawReport(reel, { report }, episode) {
  const what = reel.bounds
    ? "Upper bound on each step's chance"
    : "The chance of each of its steps";
  if (!report) {
    const none = "No report has landed yet";
    return [
      html("div", { class: "dl-title" }, none),
      html("div", { class: "dl-key dl-quiet" }),
      html("div", { class: "dl-key dl-quiet" }),
      picture(WIDTH, BARS_HEIGHT, none),
      html("div", { class: "dl-sums" }),
    ];
  }
  const { played, landed, together, then, now } = report;
  const heading = `Report ${whole(played)} ${landed === episode ? "lands" : "landed earlier"}`;
  const others = together > 1 ? ` with ${whole(together - 1)} more` : "";
  const alt = `${what}. Then: ${then.join(", ")}. Now: ${now.join(", ")}.`;
  return [
    html(
      "div",
      {},
      html("span", { class: "dl-title" }, heading),
      html("span", { class: "dl-quiet" }, others),
    ),
    html("div", { class: "dl-key dl-quiet" }, reel.bounds ? what : `${what} (its occupancy)`),
    html(
      "div",
      { class: "dl-key dl-quiet" },
      html(
        "span",
        {},
        html("span", { class: "dl-box dl-then" }),
        `then, in episode ${whole(played)}`,
      ),
      html(
        "span",
        {},
        html("span", { class: "dl-box dl-now" }),
        `now, in episode ${whole(landed)}`,
      ),
    ),
    picture(WIDTH, BARS_HEIGHT, alt, bars(report)),
    html("div", { class: "dl-sums" }, arithmetic(reel, report)),
  ];
}
