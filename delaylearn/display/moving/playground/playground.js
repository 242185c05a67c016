// The playground: it joins the fields, the drawing, the address and the charts.

import { html } from "../dom.js";
import { sum, whole } from "../numbers.js";
import { Controls } from "./controls.js";
import { delaysOf } from "./delays.js";
import { drawingOf, meanOf, scaled } from "./drawing.js";
import { Experiment } from "./experiment.js";
import { layOut } from "./layout.js";
import { uniforms } from "./random.js";
import { Results } from "./results.js";
import { addressOf, parse, parseDrawing } from "./settings.js";
import { Share } from "./share.js";
import { Sketch } from "./sketch.js";

/**
 * @typedef {import("./settings.js").Settings} Settings
 * @typedef {import("./drawing.js").Drawing} Drawing
 * @typedef {import("./experiment.js").Fixed & import("./settings.js").Limits & {opening: Settings,
 *   delayGenerator: import("./random.js").GeneratorState, ownsAddress: boolean}} Data
 */

const FAILURE_PROBABILITY = 0.05;

/**
 * The rate of the paper's theorem, to two digits.
 * @param {Data} data
 * @param {number} totalDelay
 */
function theoremsRate({ mdp, episodes }, totalDelay) {
  const [H, S, A] = mdp.shape;
  const size = Math.max(S * A * episodes, Math.sqrt(H * S * A) * totalDelay);
  return Math.sqrt(Math.log((H * S * A) / FAILURE_PROBABILITY) / size).toPrecision(2);
}

/**
 * The episodes after which the costs change.
 * @param {Data} data
 * @param {Settings} settings
 */
function flipsOf({ adversaries, episodes }, { costs }) {
  const { tables, period } = adversaries[costs];
  const length = tables.length > 1 ? Math.ceil(episodes / period) - 1 : 0;
  return Array.from({ length }, (_, i) => (i + 1) * period);
}

/**
 * @param {string} name
 * @param {() => void} press
 */
function button(name, press) {
  const element = html("button", { type: "button", class: "dl-screen" }, name);
  element.addEventListener("click", press);
  return element;
}

export class Playground {
  /**
   * @param {HTMLElement} root
   * @param {Data} data
   */
  constructor(root, data) {
    data.choices.pattern.push("drawn");
    this.root = root;
    this.data = data;
    this.settings = data.opening;
    this.beforeTyping = data.opening;
    /** @type {Settings[]} The settings before each stroke of the drawing. */
    this.beforeStrokes = [];
    this.draws = uniforms(data.delayGenerator, data.episodes);
    this.delays = delaysOf(this.settings, this.draws);
    this.busy = false;
    /** The drawing that a typed delay scales. Scaling the last result would wear it away. */
    this.shape = drawingOf(this.settings);
    this.experiment = new Experiment(data);
    this.results = new Results();
    this.controls = new Controls(data.choices, (...change) => this.change(...change));
    this.sketch = new Sketch((...stroke) => this.stroke(...stroke));
    this.share = new Share();
    this.total = html("span");
    this.failure = html("div", { class: "dl-error", role: "alert" });
    this.undo = button("Undo", () => this.undoStroke());
    this.tune = button("Tune η to the delay", () => {
      this.controls.show("eta", theoremsRate(data, sum(this.delays)));
      this.change("eta", this.controls.fields.eta.value, false);
    });
    this.reset = button("Reset", () => {
      this.beforeStrokes = [];
      this.restore(data.opening);
    });
    root.replaceChildren(layOut(this));
    this.showSettings();
    if (data.ownsAddress) {
      root.id = "dl-playground";
      this.readAddress();
      // Back and Forward within the page bring an older address. The experiment stays.
      addEventListener("popstate", () => this.writeAddress());
    }
    /** Until the reader changes something, the address stays as it was given. */
    this.given = { settings: this.settings, search: location.search };
    this.refresh();
  }

  showSettings() {
    for (const [name, value] of Object.entries(this.settings)) {
      if (typeof value !== "object") this.controls.show(name, value);
    }
  }

  /** @param {Settings} settings */
  restore(settings) {
    this.settings = { ...settings };
    this.shape = drawingOf(settings);
    this.showSettings();
    this.refresh();
  }

  readAddress() {
    const given = new URLSearchParams(location.search);
    if (given.get("pattern") === "drawn") {
      given.delete("pattern");
      const read = () => this.draw(parseDrawing(given, this.data));
      if (this.attempt("pattern", read)) given.delete("delay");
    }
    for (const [name, field] of Object.entries(this.controls.fields)) {
      const typed = given.get(name);
      if (typed !== null && (this.accept(name, typed) || field instanceof HTMLInputElement)) {
        field.value = typed;
      }
    }
  }

  writeAddress() {
    const untouched = this.settings === this.given.settings;
    if (!this.data.ownsAddress || (untouched && location.search === this.given.search)) return;
    try {
      history.replaceState(history.state, "", addressOf(this.settings));
    } catch {
      // Safari refuses more than a few changes a second. The link below the charts stays right.
    }
  }

  /**
   * @param {string} name
   * @param {string} typed
   * @param {boolean} goesOn Whether this is one more key of a number that is being typed.
   */
  change(name, typed, goesOn) {
    if (!goesOn) this.beforeTyping = this.settings;
    // On the way to 5000, the reader types 500 without meaning it.
    if (!this.accept(name, typed, this.beforeTyping)) this.settings = this.beforeTyping;
    this.refresh();
  }

  /**
   * Take one setting.
   * @param {string} name
   * @param {string} typed
   * @param {Settings} otherwise The settings that will be shown if this one is refused.
   */
  accept(name, typed, otherwise = this.settings) {
    const take = () => {
      const value = parse(name, typed, this.data);
      if (value === "drawn") this.draw(drawingOf(this.settings));
      else this.settings = { ...this.settings, [name]: value };
      if (name === "delay" && this.settings.pattern === "drawn") {
        Object.assign(this.settings, scaled(this.shape, this.settings.delay, this.draws));
      }
    };
    return this.attempt(name, take, otherwise);
  }

  /**
   * Run `take`. If it refuses, say beside the field why, and what the charts show instead.
   * @param {string} field
   * @param {() => void} take
   * @param {Record<string, unknown>} otherwise
   */
  attempt(field, take, otherwise = this.settings) {
    try {
      take();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.controls.complain(field, `${error.message} The charts show ${otherwise[field]}.`);
      return false;
    }
    this.controls.complain(field, "");
    return true;
  }

  /** @param {Drawing} drawing */
  draw(drawing) {
    const delay = Math.min(Math.round(meanOf(drawing, this.draws)), this.data.episodes);
    this.settings = { ...this.settings, ...drawing, pattern: "drawn", delay };
    this.shape = drawing;
    this.controls.show("pattern", "drawn");
    this.controls.show("delay", delay);
  }

  /**
   * @param {Map<number, number>} heights
   * @param {boolean} isNew
   */
  stroke(heights, isNew) {
    if (isNew) this.beforeStrokes.push(this.settings);
    const { drawn, under } = drawingOf(this.settings);
    this.draw({ drawn: drawn.map((height, stretch) => heights.get(stretch) ?? height), under });
    this.refresh();
  }

  undoStroke() {
    const { pattern, delay, drawn, under } = this.beforeStrokes.pop() ?? this.settings;
    this.restore({ ...this.settings, pattern, delay, drawn, under });
  }

  /** Follow the settings. A run under way is finished first, so a moving slider gets pictures. */
  async refresh() {
    this.delays = delaysOf(this.settings, this.draws);
    this.controls.moveSliders(this.settings);
    this.sketch.show(this.delays, flipsOf(this.data, this.settings));
    this.undo.disabled = !this.beforeStrokes.length;
    this.total.textContent = `Total delay D = ${whole(sum(this.delays))}`;
    this.share.show(Object.assign(addressOf(this.settings), { hash: this.root.id }).href);
    if (this.busy) return;
    this.busy = true;
    this.root.ariaBusy = "true";
    for (let played = null; played !== this.settings;) {
      played = this.settings;
      this.writeAddress();
      try {
        for await (const bands of this.experiment.measure(played, this.delays)) {
          this.failure.textContent = "";
          this.results.show(bands, flipsOf(this.data, played));
          this.results.explain(played);
          if (played !== this.settings) break;
        }
      } catch (error) {
        this.failure.textContent = `The charts show an earlier setting. This one failed: ${error}`;
      }
    }
    this.busy = false;
    this.root.ariaBusy = "false";
    this.root.dataset.ready = "true";
  }
}

/**
 * @param {HTMLElement} root
 * @param {Data} data
 */
export function mount(root, data) {
  const { sketch, results } = new Playground(root, data);
  return () => {
    sketch.redraw();
    results.redraw();
  };
}
