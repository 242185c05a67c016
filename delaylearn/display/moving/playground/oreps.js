// Delayed O-REPS with gamma = eta, and the terms of its regret. The tests hold it to the package.

import { Occupancy } from "./projection.js";

/** @typedef {{tables: number[][], period: number, best: number[]}} Adversary */
/** @typedef {Record<string, Float64Array>} Terms */

/**
 * Play one run. Returns the running sums of the regret and of each term of `decompose`.
 * @param {import("./projection.js").Mdp} mdp
 * @param {Adversary} adversary
 * @param {number[]} delays One for each episode.
 * @param {{eta: number, estimator: string}} learner
 * @param {Float64Array} draws Two uniform numbers for each step of each episode.
 * @returns {Terms}
 */
export function play(mdp, { tables, period, best }, delays, { eta, estimator }, draws) {
  const [H, S, A] = mdp.shape;
  const K = delays.length;
  const [regret, bias1, bias2, drift, reg, penalty, stability] = Array.from(
    { length: 7 },
    () => new Float64Array(K),
  );
  const learner = new Occupancy(mdp);
  const { q, logQ, policy } = learner;
  const transitions = Float64Array.from(mdp.transitions);
  const [path, then] = [new Int32Array(K * H), new Float64Array(K * H)];
  const step = new Float64Array(q.length);
  /** @type {number[][]} */
  const due = delays.map(() => []);
  /** @param {number} episode */
  const costOf = (episode) => tables[Math.floor(episode / period) % tables.length];

  best.forEach((mass, pair) => {
    if (mass > 0) penalty[0] += (mass * (Math.log(mass) - logQ[pair])) / eta;
  });
  for (let t = 0; t < K; t++) {
    for (let h = 0, state = mdp.start; h < H; h++) {
      const [i, first] = [t * H + h, (h * S + state) * A];
      path[i] = first + draw(policy, first, A, draws[2 * i]);
      then[i] = q[path[i]];
      state = draw(transitions, path[i] * S, S, draws[2 * i + 1]);
    }
    const cost = costOf(t);
    for (let pair = 0; pair < q.length; pair++) {
      bias1[t] += q[pair] * cost[pair];
      bias2[t] -= best[pair] * cost[pair];
    }
    regret[t] = bias1[t] + bias2[t];
    if (t + delays[t] < K) due[t + delays[t]].push(t);

    step.fill(0);
    for (const k of due[t]) {
      for (let i = k * H; i < (k + 1) * H; i++) {
        const [pair, now] = [path[i], q[path[i]]];
        const chance = estimator === "standard" ? then[i] : Math.max(then[i], now);
        const estimate = costOf(k)[pair] / (chance + eta);
        step[pair] += eta * estimate;
        bias1[k] -= then[i] * estimate;
        bias2[k] += best[pair] * estimate;
        drift[k] += (then[i] - now) * estimate;
        reg[k] += (now - best[pair]) * estimate;
      }
    }
    for (let pair = 0; pair < q.length; pair++) stability[t] += (q[pair] * step[pair] ** 2) / eta;
    learner.descend(step);
  }
  const terms = { regret, bias1, bias2, drift, reg, penalty, stability };
  for (const term of Object.values(terms)) for (let k = 1; k < K; k++) term[k] += term[k - 1];
  return terms;
}

/**
 * The outcome on which a uniform `uniform` falls, among `count` probabilities from `first` on.
 * @param {Float64Array} probabilities
 * @param {number} first
 * @param {number} count
 * @param {number} uniform
 */
function draw(probabilities, first, count, uniform) {
  let outcome = 0;
  for (let candidate = 0; candidate < count && uniform >= 0; candidate++) {
    if (probabilities[first + candidate] > 0) outcome = candidate;
    uniform -= probabilities[first + candidate];
  }
  return outcome;
}
