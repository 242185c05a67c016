// Playing every seed under one setting, without holding up the page.

import { uniforms } from "./random.js";
import { play } from "./oreps.js";
import { bandOf } from "./results.js";

/**
 * @typedef {{mdp: import("./projection.js").Mdp, episodes: number,
 *   adversaries: Record<string, import("./oreps.js").Adversary>,
 *   generators: import("./random.js").GeneratorState[]}} Fixed
 * @typedef {import("./settings.js").Settings} Settings
 */

/** Let the browser handle input and paint. A timer would wait 4 ms, or 1 s in a hidden tab. */
function breathe() {
  return new Promise((resume) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resume(port1.close());
    port2.postMessage(null);
  });
}

export class Experiment {
  /** @param {Fixed} fixed */
  constructor(fixed) {
    this.fixed = fixed;
    /** @type {Float64Array[]} */
    this.draws = [];
    /** @type {Map<string, import("./results.js").Band>} */
    this.undelayed = new Map();
  }

  /**
   * Yields the band of each term. If the regret with no delay is not yet known at this rate, they
   * come first without it and then again with it, so that the reader does not wait for both.
   * @param {Settings} settings
   * @param {number[]} delays
   */
  async *measure(settings, delays) {
    const runs = await this.playSeeds(settings, delays);
    const bands = Object.fromEntries(
      Object.keys(runs[0]).map((name) => [name, bandOf(runs, name)]),
    );
    const key = `${settings.eta} ${settings.costs}`; // With no delay the estimators agree.
    let undelayed = this.undelayed.get(key);
    if (!undelayed) {
      yield bands;
      const none = delays.map(() => 0);
      undelayed = bandOf(await this.playSeeds(settings, none), "regret");
      this.undelayed.set(key, undelayed);
    }
    yield { ...bands, undelayed };
  }

  /**
   * @param {Settings} settings
   * @param {number[]} delays
   */
  async playSeeds(settings, delays) {
    const { mdp, episodes, adversaries, generators } = this.fixed;
    const runs = [];
    for (const [seed, generator] of generators.entries()) {
      await breathe();
      this.draws[seed] ??= uniforms(generator, 2 * mdp.shape[0] * episodes);
      runs.push(play(mdp, adversaries[settings.costs], delays, settings, this.draws[seed]));
    }
    return runs;
  }
}
