"""The slower ways to a projection, for when Newton's method stalls.

Each solves an easy problem first, and moves it in stages to the hard one. A stage starts from the
potentials of the last.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from delaylearn.model.arrays import Bools, Floats
from delaylearn.model.mdp import MDP
from delaylearn.model.successors import successors_of

if TYPE_CHECKING:
    from delaylearn.geometry.projection import Projection

#: Newton's method on log-weights and a barrier, from given potentials. None if it stalls.
Solver = Callable[[Floats, float, Floats | None], "Projection | None"]

_MAX_STAGES, _MAX_STALLS = 200, 4
# Log-weights past the first size are beyond float64. Those below the second are never at fault.
_RESOLVED, _MODEST = 1e8, 1e4


def after_a_stall(
    solvers: Sequence[Solver], log_weights: Floats, barrier: float, mdp: MDP | None, support: Bools
) -> "Projection":
    """Try each way with each solver in turn. `mdp` is None for a confidence set."""
    largest = _size(log_weights, barrier)
    for solve in solvers:
        found = by_sharpening(solve, log_weights, barrier)
        if found is None and solve is not solvers[0]:  # A later solver may need no stages at all.
            found = solve(log_weights, barrier, None)
        if found is None and mdp is not None and largest <= _RESOLVED:
            found = from_uniform_play(solve, log_weights, barrier, mdp, support)
        if found is not None:
            return found
        if largest > _RESOLVED:
            break
    if mdp is None or largest > _MODEST:
        raise RuntimeError(
            f"The projection did not converge. The log-weights reach {largest:.3g} in size, and "
            "float64 resolves them up to about 1e8. In a learner, lower eta or raise gamma."
        )
    way_round = "set barrier=0" if barrier else 'use solver="cvxpy", which rounds them to 0'
    raise RuntimeError(
        "The projection did not converge, though the weights are of a modest size. Some states "
        "are probably so rare that float64 cannot resolve their probabilities. Shorten the "
        f"horizon, merge those states, or {way_round}."
    )


def by_sharpening(solve: Solver, log_weights: Floats, barrier: float) -> "Projection | None":
    """For weights of very different sizes: flatten them, and then sharpen them in stages."""
    solved, growth, start = 0.0, 4.0, None
    sharpness = 1 / max(_size(log_weights, barrier), growth)
    for _ in range(_MAX_STAGES):
        guess = None if start is None else start * (sharpness / solved)
        found = solve(sharpness * log_weights, sharpness * barrier, guess)
        if found is None:
            growth **= 0.5
        elif sharpness == 1.0:
            return found
        else:
            solved, start, growth = sharpness, found.potential, min(growth**2, 16.0)
        if start is None or growth < 1.001:
            break
        sharpness = min(solved * growth, 1.0)
    return None


def from_uniform_play(
    solve: Solver, log_weights: Floats, barrier: float, mdp: MDP, support: Bools
) -> "Projection | None":
    """For very rare states: begin at the weights whose answer is the uniform policy's measure."""
    log_q = _uniform_log_q(support, mdp)
    with np.errstate(all="ignore"):
        push = np.where(support, barrier / np.exp(log_q), 0.0) if barrier else 0.0
        origin = log_q - push
        distance = np.abs((log_weights - origin) / (1 + push))[support].max()
    if not distance < np.inf:
        return None
    start, slope = np.zeros((2, mdp.horizon + 1, mdp.n_states))
    solved, step, stalls = 0.0, 1 / max(distance, 1.0), 0
    while stalls <= _MAX_STALLS:
        share = min(solved + step, 1.0)
        between = log_weights if share == 1.0 else (1 - share) * origin + share * log_weights
        found = solve(between, barrier, start + (share - solved) * slope)
        if found is None:
            stalls, step = stalls + 1, (share - solved) / 4
        elif share == 1.0:
            return found
        else:
            slope = (found.potential - start) / (share - solved)
            solved, start, step = share, found.potential, 2 * step
    return None


def _size(log_weights: Floats, barrier: float) -> float:
    return max(float(np.abs(log_weights[np.isfinite(log_weights)]).max()), barrier)


def _uniform_log_q(support: Bools, mdp: MDP) -> Floats:
    """The logarithm of the occupancy measure of choosing evenly among the pairs in `support`."""
    starts, states, probabilities = successors_of(mdp)
    log_q = np.where(support, -np.log(np.maximum(support.sum(axis=2, keepdims=True), 1)), -np.inf)
    reach = np.where(np.arange(mdp.n_states) == mdp.initial_state, 0.0, -np.inf)
    for h, bounds in enumerate(starts.astype(np.intp)):
        log_q[h] += reach[:, None]
        entries, reach = slice(bounds[0], bounds[-1]), np.full(mdp.n_states, -np.inf)
        flows = np.repeat(log_q[h], np.diff(bounds)) + np.log(probabilities[entries])
        np.logaddexp.at(reach, states[entries], flows)
    return log_q
