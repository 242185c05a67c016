"""The KL projection onto the occupancy measures of an MDP or of a confidence set."""

import weakref
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from delaylearn.geometry.confidence import ConfidenceSet
from delaylearn.geometry.convex import program_for
from delaylearn.geometry.fallbacks import after_a_stall
from delaylearn.geometry.newton.layout import InBox, arrange_transitions, find_usable
from delaylearn.geometry.newton.solve import INFEASIBLE, NOT_A_NUMBER, STALLED, solve
from delaylearn.geometry.sparse.network import (
    Network,
    build_network,
    is_large_and_sparse,
    whole_network,
)
from delaylearn.geometry.sparse.solve import KeptFactors, solve_sparse
from delaylearn.model import checks
from delaylearn.model.arrays import Bools, Floats, without_repeats
from delaylearn.model.extras import is_installed
from delaylearn.model.mdp import MDP
from delaylearn.model.planning import policy_of

SOLVERS = ("newton", "cvxpy")
Region = MDP | ConfidenceSet

# cvxpy cannot tell smaller probabilities from 0, and a weight of 0 could never recover.
_CVXPY_FLOOR = 1e-14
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
    barrier: float = 0.0,
) -> Projection:
    """`project` for contiguous log-weights of the right shape.

    A similar problem's potentials (`start`) and factors (`kept`, which is updated) save time.
    For an MDP, Newton's method can add `barrier` times -sum(log q) to the divergence.
    """
    if solver == "cvxpy":
        return _by_cvxpy(log_weights, region)
    status, projection = _by_newton(log_weights, region, barrier, start, kept)
    if status == STALLED:
        return _after_a_stall(log_weights, region, barrier)
    if status < 0:
        raise _refusal(status)
    return projection


def support_of(log_weights: Floats, region: Region) -> Bools:
    """The entries that the projection makes positive, shaped like the weights."""
    if not (log_weights < np.inf).all():
        raise _refusal(NOT_A_NUMBER)
    padded = log_weights.reshape(*region.shape, -1)
    horizon, n_states, n_actions, width = padded.shape
    log_w = np.empty((horizon, width, n_states * n_actions))
    rows = np.empty((horizon, n_states * n_actions), dtype=np.bool_)
    in_box: InBox = None if isinstance(region, MDP) else True
    find_usable(padded, _bounds(region), in_box, region.initial_state, log_w, rows)
    if not rows.any():
        raise _refusal(INFEASIBLE)
    return ((log_w > -np.inf) & rows[:, None]).transpose(0, 2, 1).reshape(log_weights.shape)


def _suits_sparse(region: Region, is_repeated: bool) -> bool:
    is_large = isinstance(region, MDP) and is_large_and_sparse(region, is_repeated)
    return is_large and is_installed("scipy")


def _by_newton(
    log_weights: Floats,
    region: Region,
    barrier: float = 0.0,
    start: Floats | None = None,
    kept: KeptFactors | None = None,
    dense: bool = False,
    patient: bool = False,
) -> tuple[int, Projection]:
    shape = log_weights.shape[:3]
    potential = np.zeros((shape[0] + 1, shape[1])) if start is None else start.copy()
    log_q, q, policy = np.empty(log_weights.shape), np.empty(shape), np.empty(shape)
    # A named tuple's own constructor is written in Python, which shows in a small episode's time.
    projection = tuple.__new__(Projection, (log_q, q, policy, potential))
    if isinstance(region, ConfidenceSet):
        bounds, first = region._arranged(), region._initial_state
        status = solve(log_weights, bounds, True, None, first, log_q, q, policy, potential)
    elif dense or not _suits_sparse(region, kept is not None):
        given, into = log_weights[..., None], log_q[..., None]
        bounds, first = _bounds(region), region.initial_state
        weight = barrier if barrier > 0.0 else None  # None spares numba the barrier's code.
        status = solve(given, bounds, None, weight, first, into, q, policy, potential)
    else:
        network, kept = _network_for(log_weights, region, kept)
        status = solve_sparse(
            network, log_weights, barrier, potential, kept, projection[:3], patient
        )
    return status, projection


def _network_for(
    log_weights: Floats, mdp: MDP, kept: KeptFactors | None
) -> tuple[Network, KeptFactors]:
    network = whole_network(mdp)
    if log_weights.max() < np.inf and log_weights.take(network.pairs).min() > -np.inf:
        return network, KeptFactors() if kept is None else kept
    # Zero weights leave a smaller network. `support_of` refuses what cannot be projected.
    return build_network(mdp, support_of(log_weights, mdp)), KeptFactors()


def _after_a_stall(log_weights: Floats, region: Region, barrier: float) -> Projection:
    def attempt(given: Floats, b: float, start: Floats | None, **how: Any) -> Projection | None:
        status, projection = _by_newton(given, region, b, start, **how)
        return projection if status > 0 else None

    if barrier == np.inf:
        raise _refusal(NOT_A_NUMBER)
    # Near the limit of float64 the dense solver can finish where the sparse one stalls.
    solvers = [partial(attempt, dense=True)]
    if _suits_sparse(region, False):
        solvers = [partial(attempt), partial(attempt, patient=True), *solvers]
    mdp = region if isinstance(region, MDP) else None
    return after_a_stall(solvers, log_weights, barrier, mdp, support_of(log_weights, region))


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
        bounds = _known_bounds[region] = arrange_transitions(table)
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
