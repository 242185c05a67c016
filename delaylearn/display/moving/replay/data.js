// The data that frames.py writes, and the names of a frame's parts.

/**
 * @typedef {{kind: string, actions: string[], chances: number[], columns: number,
 *   directions: number[][], marks: string[], ends: number[], states: number[]}} Scene
 * @typedef {[number, number, number, number[], number[], number[], number, number,
 *   ...(number | null)[]]} PackedReport
 * @typedef {{label: string, episodes: number, shape: number[], start: number, scene: Scene,
 *   costs: number[][], curves: Record<string, number[]>, missing: string, eta: number | null,
 *   gamma: number | null, divisor: string | null, bounds: boolean,
 *   frames: [number[], number, number[], number[], PackedReport | null, number[][]][]}} Reel
 * @typedef {{episodes: number[], start: number, simple: boolean, runs: Reel[]}} Data
 * @typedef {ReturnType<typeof frameOf>} Frame
 * @typedef {{h: number, state: number, action: number, next: number}} Step
 */

/**
 * @param {number[]} path State, action, state, ..., state.
 * @returns {Step[]}
 */
function stepsOf(path) {
  return Array.from({ length: (path.length - 1) / 2 }, (_, h) => {
    const [state, action, next] = path.slice(2 * h);
    return { h, state, action, next };
  });
}

/** @param {PackedReport} packed */
function reportOf([played, landed, together, path, then, now, step, cost, ...counted]) {
  const [estimate = null, drift = null, stability = null] = counted;
  const steps = stepsOf(path);
  return { played, landed, together, steps, then, now, step, cost, estimate, drift, stability };
}

/**
 * @param {Reel} reel
 * @param {number} index
 */
export function frameOf(reel, index) {
  const [visits, table, path, [waiting, lost, ...envelopes], report, named] = reel.frames[index];
  return {
    visits: visits.map((thousandths) => thousandths / 1000),
    costs: reel.costs[table].map((hundredths) => hundredths / 100),
    steps: stepsOf(path),
    waiting,
    lost,
    named,
    envelopes: envelopes.map((code) => ({ passed: Math.floor(code / 10) / 100, lane: code % 10 })),
    report: report && reportOf(report),
  };
}
