// A grid: each cell shaded by its visits, with the policy as arrows.

import { svg, text, through } from "../../dom.js";
import { sum } from "../../numbers.js";
import { heightOf, tint, token, WIDTH } from "./canvas.js";

/** @typedef {import("../data.js").Reel} Reel */
/** @typedef {import("../data.js").Frame} Frame */

/**
 * @param {Reel} reel
 * @param {Frame} frame
 */
export function grid({ shape: [, , A], scene }, { visits, costs, steps }) {
  const { columns, directions, marks, ends } = scene;
  const rows = marks.length / columns;
  const size = Math.min((WIDTH - 2) / columns, (heightOf(scene) - 2) / rows);
  const centreOf = (/** @type {number} */ cell) => [
    WIDTH / 2 + size * ((cell % columns) - (columns - 1) / 2),
    heightOf(scene) / 2 + size * (Math.floor(cell / columns) - (rows - 1) / 2),
  ];
  const cells = marks.map((mark, cell) => {
    const [x, y] = centreOf(cell);
    const pairs = visits.slice(cell * A, (cell + 1) * A);
    const total = sum(pairs);
    const box = { x: x - size / 2, y: y - size / 2, width: size, height: size };
    const spokes = pairs.map((mass, action) => {
      const [down, right] = directions[action];
      const length = 0.46 * size * Math.sqrt(mass / total);
      const tip = [x + right * length, y + down * length];
      const wing = Math.min(0.1 * size, 0.45 * length);
      const [backX, backY] = [tip[0] - right * wing, tip[1] - down * wing];
      const barbs = [[backX - down * wing, backY - right * wing], tip];
      const head = through([...barbs, [backX + down * wing, backY + right * wing]]);
      const thickness = 0.6 + (0.07 * size * mass) / total;
      const style = `stroke: ${tint(costs[cell * A + action])}; stroke-width: ${thickness}`;
      const shown = total >= 0.01 && mass >= 0.03 * total && !ends[cell];
      return shown && svg("path", { d: through([[x, y], tip]) + head, class: "dl-spoke", style });
    });
    const corner = ends[cell] || mark === "C" ? 0 : 0.33 * size;
    return svg(
      "g",
      {},
      svg("rect", { ...box, class: ends[cell] || mark === "C" ? "dl-cell dl-end" : "dl-cell" }),
      // Episodes pile up in a few cells, so the shade must saturate.
      svg("rect", { ...box, class: "dl-shade", "fill-opacity": (0.5 * total) / (total + 0.7) }),
      spokes,
      mark && text(x - corner, y - corner, mark, { "font-size": Math.min(12, 0.4 * size) }),
    );
  });
  const visited = [steps[0].state, ...steps.map(({ next }) => next)];
  // Beside the cells' centres, the path leaves their arrows in view.
  const trail = visited
    .filter((cell) => cell < marks.length)
    .map((cell) => centreOf(cell).map((position) => position + 0.3 * size));
  if (!trail.length) return cells;
  const [lastX, lastY] = trail[trail.length - 1];
  return [...cells, svg("path", { d: through(trail), class: "dl-trail" }), token(lastX, lastY, "")];
}
