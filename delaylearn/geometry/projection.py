"""The KL projection onto the occupancy measures of an MDP or of a confidence set."""

import contextlib
import weakref
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from delaylearn.geometry.confidence import ConfidenceSet
from delaylearn.geometry.convex import program_for
from delaylearn.geometry.newton.layout import arrange_bounds, arrange_weights
from delaylearn.geometry.newton.solve import INFEASIBLE, NOT_A_NUMBER, STALLED, solve
from delaylearn.geometry.rare_states import from_uniform_play
from delaylearn.geometry.sparse.network import build_network, is_large_and_sparse, whole_network
from delaylearn.geometry.sparse.solve import KeptFactors, solve_sparse
from delaylearn.model import checks
from delaylearn.model.arrays import Bools, Floats, read_only, without_repeats
from delaylearn.model.extras import is_installed
from delaylearn.model.mdp import MDP
from delaylearn.model.planning import policy_of

SOLVERS = ("newton", "cvxpy")
Region = MDP | ConfidenceSet

# cvxpy cannot tell smaller probabilities from 0, and a weight of 0 could never recover.
_CVXPY_FLOOR = 1e-14
_MAX_STAGES = 200
# Log-weights past the first size are beyond float64. Those below the second are never at fault.
_RESOLVED, _MODEST = 1e8, 1e4
_known_bounds: weakref.WeakKeyDictionary[MDP, Floats] = weakref.WeakKeyDictionary()


class Projection(NamedTuple):
    """A projected occupancy measure, in the forms that a learner needs.

    Attributes:
        log_q: Its logarithm, shaped like the weights. An entry of exp(-1000) is still exact.
        q: Its probability for each (step, state, action).
        policy: The policy that it encodes.
        potential: The multipliers of the flow constraints, from which a similar problem can start.
    """

    log_q: Floats
    q: Floats
    policy: Floats
    potential: Floats


def project(
    weights: ArrayLike, region: Region, *, log: bool = False, solver: str = "newton"
) -> Floats:
    """The occupancy measure q of `region` that minimises the unnormalised KL(q || weights).

    Args:
        weights: Numbers from 0 up, of shape (H, S, A) for an MDP and (H, S, A, S) for a confidence
            set. Where a weight is 0, so is q.
        region: An `MDP` (known transitions) or a `ConfidenceSet` (unknown ones).
        log: Whether `weights` holds logarithms. The result never does.
        solver: "newton" (compiled) or "cvxpy" (the reference).

    Returns:
        q, shaped like the weights.

    Raises:
        RuntimeError: If the solver does not converge. No unconverged point is ever returned.
    """
    checks.check_choice("solver", solver, SOLVERS)
    given = checks.as_numbers("weights", weights)
    if isinstance(region, ConfidenceSet):
        checks.check_shape("weights", given, region.lower.shape, checks.TRANSITION_AXES)
    else:
        checks.check_type("region", region, MDP, "Pass an MDP or a ConfidenceSet.")
        checks.check_shape("weights", given, region.shape, checks.PAIR_AXES)
    if log:
        log_weights = np.array(given, dtype=np.float64, order="C")
    else:
        with np.errstate(divide="ignore", invalid="ignore"):
            log_weights = np.log(given, dtype=np.float64, order="C")
    try:
        return np.exp(project_logs(log_weights, region, solver).log_q)
    except FloatingPointError:
        where, index = checks.first("weights", ~(log_weights < np.inf))
        expected = "logarithms below infinity" if log else "finite numbers from 0 up, or log=True"
        shown = "NaN" if np.isnan(given[index]) else given[index]
        raise ValueError(f"{where} is {shown}. Give {expected}.") from None


def project_logs(
    log_weights: Floats,
    region: Region,
    solver: str = "newton",
    start: Floats | None = None,
    kept: KeptFactors | None = None,
) -> Projection:
    """`project` for contiguous log-weights of the right shape.

    A similar problem's potentials (`start`) and factors (`kept`, which is updated) save time.
    """
    if solver == "cvxpy":
        return _by_cvxpy(log_weights, region)
    status, projection = _by_newton(log_weights, region, start, kept)
    if status == STALLED:
        return _after_a_stall(log_weights, region)
    if status < 0:
        raise _refusal(status)
    return projection


def support_of(log_weights: Floats, region: Region) -> Bools:
    """The entries that the projection makes positive, shaped like the weights."""
    if not (log_weights < np.inf).all():
        raise _refusal(NOT_A_NUMBER)
    known, padded = isinstance(region, MDP), log_weights.reshape(*region.shape, -1)
    log_w, rows, _ = arrange_weights(padded, _bounds(region), known, region.initial_state)
    if not rows.any():
        raise _refusal(INFEASIBLE)
    return ((log_w > -np.inf) & rows[:, None]).transpose(0, 2, 1).reshape(log_weights.shape)


def _suits_sparse(mdp: MDP, is_repeated: bool) -> bool:
    return is_large_and_sparse(mdp, is_repeated) and is_installed("scipy")


def _by_newton(
    log_weights: Floats,
    region: Region,
    start: Floats | None,
    kept: KeptFactors | None = None,
    dense: bool = False,
) -> tuple[int, Projection]:
    shape, known = log_weights.shape[:3], log_weights.ndim == 3
    potential = np.zeros((shape[0] + 1, shape[1])) if start is None else start.copy()
    log_q, q, policy = np.empty(log_weights.shape), np.empty(shape), np.empty(shape)
    projection = Projection(log_q, q, policy, potential)
    if not dense and isinstance(region, MDP) and _suits_sparse(region, kept is not None):
        return _by_sparse_newton(log_weights, region, kept or KeptFactors(), projection), projection
    given, result = (log_weights[..., None], log_q[..., None]) if known else (log_weights, log_q)
    bounds = _bounds(region)
    status = solve(given, bounds, known, region.initial_state, potential, result, q, policy)
    return status, projection


def _by_sparse_newton(log_weights: Floats, mdp: MDP, kept: KeptFactors, into: Projection) -> int:
    network = whole_network(mdp)
    if not (log_weights.max() < np.inf and log_weights.take(network.pairs).min() > -np.inf):
        # Zero weights leave a smaller network. `support_of` refuses what cannot be projected.
        network, kept = build_network(mdp, support_of(log_weights, mdp)), KeptFactors()
    return solve_sparse(network, log_weights, into.potential, kept, into[:3])


def _after_a_stall(log_weights: Floats, region: Region) -> Projection:
    """Each slower way in turn."""
    largest = np.abs(log_weights[np.isfinite(log_weights)]).max()
    if not isinstance(region, MDP) or largest > _RESOLVED:
        return _by_continuation(log_weights, region)
    with contextlib.suppress(RuntimeError):
        return _by_continuation(log_weights, region)

    def potential_for(given: Floats, start: Floats, dense: bool) -> Floats | None:
        status, projection = _by_newton(given, region, start, dense=dense)
        return projection.potential if status > 0 else None

    support = support_of(log_weights, region)
    # Near the limit of float64 the dense solver can finish where the sparse one stalls.
    for dense in (False, True) if _suits_sparse(region, False) else (True,):
        start = from_uniform_play(partial(potential_for, dense=dense), log_weights, support, region)
        status, projection = _by_newton(log_weights, region, start, dense=dense)
        if status > 0:
            return projection
    try:
        return _by_continuation(log_weights, region, dense=True)
    except RuntimeError:
        if largest > _MODEST:
            raise
    raise RuntimeError(
        "The projection did not converge, though the weights are of a modest size. Some states "
        "are probably so rare that float64 cannot resolve their logarithms. Shorten the "
        'horizon, merge those states, or use solver="cvxpy", which rounds them to 0.'
    )


def _by_continuation(log_weights: Floats, region: Region, dense: bool = False) -> Projection:
    """Solve for flattened weights, then sharpen them in stages, each started from the last."""
    largest = np.abs(log_weights[np.isfinite(log_weights)]).max()
    solved, growth, start = 0.0, 4.0, None
    sharpness = 1 / max(largest, growth)
    for _ in range(_MAX_STAGES):
        guess = None if start is None else start * (sharpness / solved)
        status, projection = _by_newton(sharpness * log_weights, region, guess, dense=dense)
        if status > 0 and sharpness == 1.0:
            return projection
        if status > 0:
            solved, start, growth = sharpness, projection.potential, min(growth**2, 16.0)
        else:
            growth **= 0.5
        if start is None or growth < 1.001:
            break
        sharpness = min(solved * growth, 1.0)
    raise RuntimeError(
        f"The projection did not converge. The log-weights reach {largest:.3g} in size, and "
        "float64 resolves them up to about 1e8. In a learner, lower eta or raise gamma."
    )


def _by_cvxpy(log_weights: Floats, region: Region) -> Projection:
    support = support_of(log_weights, region)
    lower, upper = (
        (region.transitions,) * 2 if isinstance(region, MDP) else (region.lower, region.upper)
    )
    q = program_for(support, region.initial_state, upper).solve(log_weights, lower, upper)
    log_q = np.where(support, np.log(np.maximum(q, _CVXPY_FLOOR)), -np.inf)
    pairs = np.exp(log_q).reshape(*region.shape, -1).sum(axis=3)
    return Projection(log_q, pairs, policy_of(pairs), np.zeros((len(q) + 1, q.shape[1])))


def _bounds(region: Region) -> Floats:
    if isinstance(region, ConfidenceSet):
        return region._arranged()
    bounds = _known_bounds.get(region)
    if bounds is None:
        table = region.transitions[: len(without_repeats(region.transitions))]
        bounds = _known_bounds[region] = arrange_bounds(*[read_only(table.copy())] * 2)
    return bounds


def _refusal(status: int) -> Exception:
    if status == NOT_A_NUMBER:
        return FloatingPointError(
            "The weights to project have overflowed or become NaN. Lower eta or raise gamma."
        )
    return ValueError(
        "Every occupancy measure visits an entry whose weight is 0, so none has a finite "
        "divergence. Give those entries a positive weight."
    )
