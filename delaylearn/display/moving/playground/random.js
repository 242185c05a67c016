// NumPy's default generator (O'Neill's PCG64), so that the page has the package's random numbers.

/** @typedef {{state: string, inc: string}} GeneratorState */

const MULTIPLIER = 0x2360ed051fc65da44385df649fccf645n;

/**
 * What `rng.random(count)` returns from this state.
 * @param {GeneratorState} generator
 * @param {number} count
 */
export function uniforms(generator, count) {
  const increment = BigInt(generator.inc);
  let state = BigInt(generator.state);
  return new Float64Array(count).map(() => {
    state = BigInt.asUintN(128, state * MULTIPLIER + increment);
    const [folded, turn] = [BigInt.asUintN(64, (state >> 64n) ^ state), state >> 122n];
    const rotated = BigInt.asUintN(64, (folded >> turn) | (folded << (64n - turn)));
    return Number(rotated >> 11n) / 2 ** 53;
  });
}
