// The MDP in one episode: where the policy goes, what that costs, and the path that was drawn.

import { html, picture } from "../../dom.js";
import { heightOf, WIDTH } from "./canvas.js";
import { bandit } from "./bandit.js";
import { grid } from "./grid.js";
import { layers } from "./layers.js";
import { river } from "./river.js";
import { states } from "./states.js";

/** @typedef {import("../data.js").Reel} Reel */
/** @typedef {import("../data.js").Frame} Frame */

/** @type {Record<string, {draw: (reel: Reel, frame: Frame) => SVGElement[], key: string[]}>} */
const KINDS = {
  bandit: { draw: bandit, key: ["height: chance of the arm", "arm pulled"] },
  river: { draw: river, key: ["thicker: chosen more often", "this episode's steps"] },
  grid: { draw: grid, key: ["shade: visits, arrows: the policy", "this episode's path"] },
  layers: { draw: layers, key: ["thicker: taken more often", "this episode's path"] },
  states: { draw: states, key: ["height: expected visits", "visited in this episode"] },
};

/**
 * @param {Reel} reel
 * @param {Frame} frame
 */
export function drawScene(reel, frame) {
  const { scene, shape } = reel;
  const moves = frame.steps.map(
    ({ state, action }) => `${scene.actions[action]} in state ${state}`,
  );
  const alt = `Where the learner tends to go. In this episode it chose: ${moves.join(", ")}.`;
  return picture(WIDTH, heightOf(scene, shape[1]), alt, KINDS[scene.kind].draw(reel, frame));
}

/** @param {Reel} reel */
export function keyOf({ scene }) {
  const [mass, path] = KINDS[scene.kind].key;
  return html(
    "div",
    { class: "dl-key dl-quiet" },
    html("span", {}, mass),
    html("span", {}, "cost 0", html("span", { class: "dl-scale" }), "1"),
    html("span", {}, html("span", { class: "dl-dot" }), path),
  );
}
