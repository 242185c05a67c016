// A replay: one clock, a panel for each run, and the curves that they share.

import { html } from "../dom.js";
import { whole } from "../numbers.js";
import { Clock } from "./clock.js";
import { Curves } from "./curves.js";
import { frameOf } from "./data.js";
import { drawFlight, drawReport } from "./reports.js";
import { drawScene, keyOf } from "./drawings/scene.js";

/**
 * @param {HTMLElement} root
 * @param {import("./data.js").Data} data
 */
export function mount(root, data) {
  const { episodes, runs } = data;
  const panels = runs.map((reel, i) => {
    const [scene, flight, report] = ["scene", "flight", "report"].map((part) =>
      html("div", { class: `dl-${part}` }),
    );
    const look = { class: `dl-swatch ${i ? "dl-second" : ""}`, style: "--dl-term: currentColor" };
    const title = html("div", { class: "dl-title" }, runs[1] && html("span", look), reel.label);
    const world = html("div", {}, title, scene, keyOf(reel));
    const side = html("div", {}, flight, report);
    const element = html("div", { class: "dl-run" }, world, side);
    return { reel, scene, flight, report, side, element };
  });
  const curves = new Curves(data);
  const clock = new Clock(episodes, data.start, (index) => {
    for (const { reel, scene, flight, report } of panels) {
      const frame = frameOf(reel, index);
      scene.replaceChildren(drawScene(reel, frame));
      flight.replaceChildren(...drawFlight(frame));
      report.replaceChildren(...drawReport(reel, frame, Math.min(episodes[index], reel.episodes)));
    }
    curves.show(index);
  });
  const shared = runs.every(({ missing }) => missing === runs[0].missing);
  const notes = runs.flatMap(({ label, missing, episodes: length }, i) => [
    shared ? (i ? "" : missing) : missing && `${label}: ${missing}`,
    length < clock.last ? `${label} ends at episode ${whole(length)}.` : "",
  ]);
  if (episodes.length < clock.last) notes.push("The replay skips some episodes, to stay small.");
  const elements = panels.map(({ element }) => element);
  const stage = html("div", { class: runs[1] ? "dl-runs dl-two" : "dl-runs" }, elements);
  const more = html("button", { type: "button", class: "dl-screen" });
  const note = html("span", { class: "dl-quiet" }, notes.filter(Boolean).join(" "));
  root.replaceChildren(
    clock.element,
    stage,
    html("div", { class: "dl-foot" }, data.simple && more, note),
  );
  const redraw = () => {
    curves.layOut();
    clock.goTo(clock.index);
  };
  /** @param {boolean} simple */
  const arrange = (simple) => {
    more.textContent = simple ? "Show the arithmetic" : "Hide the arithmetic";
    more.ariaExpanded = String(!simple);
    for (const { report } of panels) report.hidden = simple;
    curves.simplify(simple);
    if (simple && !runs[1]) panels[0].side.append(curves.element);
    else stage.after(curves.element);
    redraw();
  };
  more.addEventListener("click", () => arrange(more.ariaExpanded === "true"));
  arrange(data.simple);
  root.dataset.ready = "true";
  return redraw;
}
