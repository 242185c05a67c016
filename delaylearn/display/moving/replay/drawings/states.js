// An MDP too large to draw: one bar for each of the states that the run visits most.

import { svg, text } from "../../dom.js";
import { HEIGHT, tint, token, WIDTH } from "./canvas.js";

/** @typedef {import("../data.js").Reel} Reel */
/** @typedef {import("../data.js").Frame} Frame */

/**
 * @param {Reel} reel
 * @param {Frame} frame
 */
export function states({ shape: [, S], scene }, { visits, costs, steps }) {
  const [gap, floor, tall] = [Math.min(90, WIDTH / visits.length), HEIGHT - 48, HEIGHT - 66];
  const top = Math.max(...visits) || 1;
  const bars = scene.states.map((state, i) => {
    const x = WIDTH / 2 + gap * (i - (visits.length - 1) / 2);
    const height = (tall * visits[i]) / top;
    const bar = { x: x - 0.33 * gap, y: floor - height, width: 0.66 * gap, height, rx: 2 };
    return svg(
      "g",
      {},
      svg("rect", { ...bar, style: `fill: ${tint(costs[i])}` }),
      text(x, bar.y - 8, visits[i].toFixed(visits[i] < 10 ? 1 : 0), { class: "dl-quiet" }),
      steps.some((step) => step.state === state) && token(x, floor + 8, ""),
      text(x, floor + 24, String(state), { "font-size": 11 }),
    );
  });
  const caption = `The states visited most: ${bars.length} of ${S}`;
  return [...bars, text(WIDTH / 2, floor + 40, caption, { class: "dl-quiet" })];
}
