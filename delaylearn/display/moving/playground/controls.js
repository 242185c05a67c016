// The playground's fields, each with its own place for a message.

import { html } from "../dom.js";

/** @typedef {import("./settings.js").Settings} Settings */

let playgrounds = 0;

const DIGITS = [1, 1.2, 1.5, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9];

/** @type {(from: number, to: number, by: number) => number[]} */
const steps = (from, to, by) => Array.from({ length: (to - from) / by }, (_, i) => from + i * by);

// A slider stops at round numbers, which lie closer together where they are small.
const SLIDERS = {
  delay: {
    title: "Mean delay",
    stops: [
      ...steps(0, 10, 1),
      ...steps(10, 100, 5),
      ...steps(100, 300, 10),
      ...steps(300, 1000, 50),
      ...steps(1000, 3500, 500),
    ],
  },
  eta: {
    title: "Learning rate η = γ",
    stops: [-4, -3, -2, -1]
      .flatMap((power) => DIGITS.map((digits) => Number(`${digits}e${power}`)))
      .concat(1),
  },
};
const MENUS = { pattern: "Pattern of delays", estimator: "Estimator", costs: "Costs" };

/**
 * @param {string} before
 * @param {string} after
 */
function isOneKeyApart(before, after) {
  return after.slice(0, -1) === before || before.slice(0, -1) === after;
}

export class Controls {
  /**
   * @param {Record<string, string[]>} choices
   * @param {(name: string, typed: string, goesOn: boolean) => void} change
   */
  constructor(choices, change) {
    const prefix = `dl-playground-${++playgrounds}`;
    /** @type {Record<string, HTMLInputElement | HTMLSelectElement>} */
    this.fields = {};
    /** @type {Record<string, HTMLElement>} */
    this.messages = {};
    /** @type {Record<string, HTMLInputElement>} */
    this.sliders = {};
    /** @type {Record<string, string>} What has been typed so far, in a field that is being edited. */
    this.typing = {};

    /**
     * @param {string} name
     * @param {string} title
     * @param {HTMLInputElement | HTMLSelectElement} field
     * @param {HTMLElement[]} extras
     */
    const labelled = (name, title, field, ...extras) => {
      const id = `${prefix}-${name}`;
      Object.assign(field, { id, name }).setAttribute("aria-describedby", `${id}-message`);
      field.addEventListener("input", () => {
        const goesOn = name in this.typing && isOneKeyApart(this.typing[name], field.value);
        this.typing = { [name]: field.value };
        change(name, field.value, goesOn);
      });
      field.addEventListener("change", () => (this.typing = {}));
      this.fields[name] = field;
      this.messages[name] = html("div", { id: `${id}-message`, class: "dl-error", role: "alert" });
      const label = html("label", { for: id, class: "dl-title" }, title);
      return html("div", { class: "dl-field" }, label, field, ...extras, this.messages[name]);
    };

    const numbers = Object.entries(SLIDERS).map(([name, { title, stops }]) => {
      const field = html("input", { type: "text", inputmode: "decimal" });
      const slider = html("input", { type: "range", max: stops.length - 1, class: "dl-screen" });
      slider.ariaLabel = `${title}, slider`;
      slider.addEventListener("input", () => {
        this.show(name, stops[slider.valueAsNumber]);
        change(name, field.value, false);
      });
      this.sliders[name] = slider;
      return labelled(name, title, field, slider);
    });
    const menus = Object.entries(MENUS).map(([name, title]) => {
      const options = choices[name].map((choice) => html("option", {}, choice));
      return labelled(name, title, html("select", {}, options));
    });
    this.numbers = html("div", { class: "dl-numbers" }, numbers);
    this.menus = html("div", { class: "dl-menus" }, menus);
  }

  /**
   * Show a value that the reader did not type.
   * @param {string} name
   * @param {string | number} value
   */
  show(name, value) {
    this.fields[name].value = String(value);
    this.typing = {};
    this.complain(name, "");
  }

  /** @param {Settings} settings */
  moveSliders(settings) {
    for (const name of /** @type {const} */ (["delay", "eta"])) {
      const distances = SLIDERS[name].stops.map((stop) => Math.abs(stop - settings[name]));
      this.sliders[name].valueAsNumber = distances.indexOf(Math.min(...distances));
      this.sliders[name].ariaValueText = String(settings[name]);
    }
  }

  /**
   * @param {string} name
   * @param {string} message Empty when the field is in order.
   */
  complain(name, message) {
    this.messages[name].textContent = message;
    this.fields[name].ariaInvalid = String(Boolean(message));
  }
}
