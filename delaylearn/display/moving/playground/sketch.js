// The chart of the delays, on which the reader can also draw them.

import { axes, MARGIN, roundUp } from "../chart.js";
import { html, picture, svg, through } from "../dom.js";
import { sum, whole } from "../numbers.js";
import { STRETCHES } from "./delays.js";

const HEIGHT = 104;
const LEAST_TOP = 500;
const KEYS = "Left and right choose a stretch of episodes. Up and down change its delay.";

export class Sketch {
  /**
   * @param {(heights: Map<number, number>, isNewStroke: boolean) => void} drew Gets the new delay
   *   of each stretch that was drawn on.
   */
  constructor(drew) {
    this.drew = drew;
    /** @type {number[]} */
    this.delays = [];
    /** @type {number[]} */
    this.flips = [];
    this.top = LEAST_TOP;
    this.stretch = 0;
    /** @type {number[] | null} The stretch and the height at which the pointer was last. */
    this.pen = null;
    const attributes = { class: "dl-sketch", tabindex: 0, role: "slider", "aria-valuemin": 0 };
    this.element = html("div", attributes);
    this.element.ariaLabel = `Draw the delays. ${KEYS}`;
    this.element.addEventListener("keydown", (event) => this.press(event));
    this.readout = html("span", { class: "dl-quiet dl-screen" });
    this.hint = html("span", { class: "dl-quiet dl-screen dl-finger" });
    this.toggle = html("button", { type: "button", class: "dl-screen dl-finger" }, "Draw");
    this.toggle.addEventListener("click", () => this.letFingerDraw(!this.fingerDraws));
    this.fingerDraws = false;
    this.letFingerDraw(false);
    this.followPointer();
  }

  /**
   * A finger that starts a tall hump moves just like one that scrolls. So the reader says which.
   * @param {boolean} draws
   */
  letFingerDraw(draws) {
    this.fingerDraws = draws;
    this.toggle.ariaPressed = String(draws);
    this.element.classList.toggle("dl-drawing", draws);
    this.hint.textContent = draws ? " Drag on the chart." : " Press Draw to change them.";
  }

  followPointer() {
    const { element } = this;
    element.addEventListener("pointerdown", (event) => {
      if (event.button || !event.isPrimary) return;
      if (event.pointerType !== "mouse" && !this.fingerDraws) return;
      element.setPointerCapture(event.pointerId);
      this.pen = this.under(event);
      this.lineTo(this.pen, true);
    });
    element.addEventListener("pointermove", (event) => {
      if (!event.isPrimary) return;
      if (this.pen) this.lineTo(this.under(event), false);
      else if (event.pointerType === "mouse") this.pointAt(this.under(event)[0]);
    });
    element.addEventListener("click", (event) => {
      if (/** @type {PointerEvent} */ (event).pointerType !== "mouse") this.letFingerDraw(true);
    });
    element.addEventListener("lostpointercapture", () => {
      this.pen = null;
      this.redraw();
    });
    // The browser cancels a pointer when it starts to scroll the page with it.
    document.addEventListener("pointercancel", () => this.letFingerDraw(false));
  }

  /** @param {PointerEvent} event */
  under({ clientX, clientY }) {
    const { left, top, width } = this.element.getBoundingClientRect();
    const across = (clientX - left - MARGIN.left) / (width - MARGIN.left - MARGIN.right);
    const up = 1 - (clientY - top - MARGIN.top) / (HEIGHT - MARGIN.top - MARGIN.bottom);
    return [
      Math.min(Math.max(Math.floor(across * STRETCHES), 0), STRETCHES - 1),
      Math.min(Math.max(up * this.top, 0), this.delays.length),
    ];
  }

  /** @param {number} stretch */
  pointAt(stretch) {
    if (stretch === this.stretch) return;
    this.stretch = stretch;
    this.redraw();
  }

  /** The mean delay in the stretch that is pointed at. */
  height() {
    const length = this.delays.length / STRETCHES;
    const first = this.stretch * length;
    return Math.round(sum(this.delays.slice(first, first + length)) / length);
  }

  /**
   * @param {number[]} to
   * @param {boolean} isNewStroke
   */
  lineTo([stretch, height], isNewStroke) {
    const [from, fromHeight] = this.pen ?? [stretch, height];
    const heights = new Map();
    for (let i = Math.min(from, stretch); i <= Math.max(from, stretch); i++) {
      const along = from === stretch ? 1 : (i - from) / (stretch - from);
      heights.set(i, Math.round(fromHeight + along * (height - fromHeight)));
    }
    this.stretch = stretch;
    this.pen &&= [stretch, height];
    this.drew(heights, isNewStroke);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const across = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const up = { ArrowDown: -1, ArrowUp: 1 }[event.key];
    if (across) this.pointAt((this.stretch + across + STRETCHES) % STRETCHES);
    if (up) {
      const height = this.height() + (up * this.top) / 10;
      this.lineTo([this.stretch, Math.min(Math.max(height, 0), this.delays.length)], true);
    }
    if (across || up) event.preventDefault();
  }

  /**
   * @param {number[]} delays
   * @param {number[]} flips
   */
  show(delays, flips) {
    this.delays = delays;
    this.flips = flips;
    this.redraw();
  }

  redraw() {
    const { delays, flips } = this;
    const episodes = delays.length;
    // The scale must not move under the pen.
    if (!this.pen) this.top = Math.min(roundUp(Math.max(LEAST_TOP, ...delays)), episodes);
    const width = this.element.clientWidth || 340;
    const { x, y, marks } = axes({
      width,
      height: HEIGHT,
      episodes,
      low: 0,
      high: this.top,
      flips,
    });
    const outline = [[x(0), y(0)]];
    for (let k = 0; k < episodes; k += 5) {
      const level = y(Math.min(Math.max(...delays.slice(k, k + 5)), this.top));
      outline.push([x(k), level], [x(k + 5), level]);
    }
    const length = episodes / STRETCHES;
    const first = this.stretch * length;
    const cursor = { x: x(first), width: x(length) - x(0), y: y(this.top) };
    this.element.replaceChildren(
      picture(
        width,
        HEIGHT,
        "The delay of each episode",
        marks,
        svg("path", { d: through([...outline, [x(episodes), y(0)]]), class: "dl-delays" }),
        svg("rect", { ...cursor, height: y(0) - y(this.top), class: "dl-cursor" }),
      ),
    );
    const span = `Episodes ${whole(first + 1)} to ${whole(first + length)}`;
    this.readout.textContent = `${span}: delay ${whole(this.height())}`;
    this.element.ariaValueMax = String(episodes);
    this.element.ariaValueNow = String(Math.min(this.height(), episodes));
    this.element.ariaValueText = this.readout.textContent;
  }
}
