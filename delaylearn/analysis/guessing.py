"""For a user's learner: which estimates, and which update, explain the steps that it recorded.

Take g = psi'(q after) - psi'(q before) + eta * loss for a step of mirror descent with regulariser
psi, or g = psi'(q) + eta * total loss for a regularised leader. At the optimum, g differs from 0
only by the multipliers of the flow constraints, v(h, s) - E v(h + 1, s'). Those of a confidence set
average to 0 under q's own transitions. So as a cost function g gives no action an advantage, and
that can be checked without solving anything.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from delaylearn.analysis.recorded import (
    by_arrival,
    family_of,
    learner_of,
    named_estimates,
    tuning_of,
)
from delaylearn.experiments.run import Run
from delaylearn.geometry.policy_space import PolicySpace
from delaylearn.learners.estimators import ESTIMATORS
from delaylearn.learners.softmax import softmax
from delaylearn.model.arrays import Floats, Ints

_NUMBERS_AT_ONCE = 2**20
_ROUNDING = 1e-12
#: The share of its steps that may go unexplained if a learner's solver is exact, and if it is not.
_EXACT_SOLVER, _ROUGH_SOLVER = 1e-7, 1e-3
#: The derivatives of the Tsallis entropy, the log barrier and the squared norm are these powers.
_POWERS = (-0.5, -1.0, 1.0)


def guess_estimates(run: Run, declared: str | None, used: Ints) -> tuple[Floats, bool] | None:
    """The package's estimates that explain the steps, and whether they do so with the entropy."""
    least, best = np.inf, None
    for candidate in sorted(ESTIMATORS, key=lambda it: it != (declared or "standard")):
        restated = named_estimates(run, candidate)
        unexplained = misfit(run, restated, used)
        if unexplained < least:
            least, best = unexplained, restated
        if least == 0:
            break
    if best is not None and least <= 1:
        return best, True
    # Another regulariser can imitate another estimator, so only a declared one is tried with it.
    if declared and family_of(run) != "hedge" and _logs_match(run):
        restated = named_estimates(run, declared)
        arrived, leader = by_arrival(used, restated), family_of(run) == "ftrl"
        if any(_power_misfit(run, arrived, power, leader=leader) <= 1 for power in _POWERS):
            return restated, False
    return None


def misfit(run: Run, estimated: Floats, used: Ints) -> float:
    """What the proof's update on these estimates leaves unexplained of the steps. 1 is allowed."""
    family = family_of(run)
    if not np.isfinite(estimated).all():
        return np.inf
    if family == "hedge":
        return _hedge_misfit(run, estimated, used)
    if not _logs_match(run):
        return np.inf
    return _entropy_misfit(run, by_arrival(used, estimated), leader=family == "ftrl")


def _logs_match(run: Run) -> bool:
    q, from_logs = run.trace["q"], np.exp(run.trace["log_q"])
    from_logs = from_logs.sum(axis=4) if from_logs.ndim == 5 else from_logs
    return from_logs.shape == q.shape and np.allclose(from_logs, q, atol=1e-5)


def _entropy_misfit(run: Run, arrived: Floats, *, leader: bool) -> float:
    """What the entropy leaves unexplained of the steps on the losses `arrived`. 1 is allowed."""
    unexplained = whole = 0.0
    is_exact, is_rough = True, getattr(learner_of(run), "solver", None) == "cvxpy"
    for moved, pushed, weight, size in _advantages(run, arrived, lambda log_q: log_q, leader):
        is_off = np.abs(moved + pushed) > _ROUNDING * size
        is_exact &= not is_off.any()
        # Where no loss pushes, only the solver's error can move q.
        is_rough |= bool((is_off & (pushed == 0) & (weight > 1e-3)).any())
        unexplained += float((weight * (moved + pushed) ** 2).sum())
        whole += float((weight * pushed**2).sum())
    allowed = _ROUGH_SOLVER if is_rough else _EXACT_SOLVER
    return 0.0 if is_exact else _share(unexplained, whole) / allowed


def _power_misfit(run: Run, arrived: Floats, power: float, *, leader: bool) -> float:
    """The same for a regulariser whose derivative is the best multiple of q ** power."""

    def derivative(log_q: Floats) -> Floats:
        return np.exp(power * np.maximum(log_q, -100.0)) / power

    products = np.zeros(3)
    for moved, pushed, weight, _ in _advantages(run, arrived, derivative, leader):
        products += [(weight * x).sum() for x in (moved**2, moved * pushed, pushed**2)]
    movement, overlap, whole = products
    return _share(whole - overlap**2 / movement, whole) / _ROUGH_SOLVER if overlap < 0 else math.inf


def _hedge_misfit(run: Run, estimates: Floats, used: Ints) -> float:
    """The same for the change in Hedge's weights, given its estimates and bonuses."""
    trace, mdp, eta = run.trace, run.problem.mdp, tuning_of(run).eta
    space = PolicySpace(mdp.shape, mdp.initial_state)
    if trace["weights"].shape[1:] != (len(space),):
        return math.inf
    gain = trace["bonus"][:-1].copy()
    for k in np.flatnonzero(used < len(used)):
        gain[used[k]] -= space.expected_costs(trace["empirical"][k], estimates[k])
    expected = softmax(eta * np.cumsum(gain, axis=0))
    error = float(np.abs(trace["weights"][1:] - expected).max())
    change = float(np.abs(expected - 1 / len(space)).max())
    return 0.0 if error <= _ROUNDING else _share(error**2, change**2) / _EXACT_SOLVER


def _share(unexplained: float, whole: float) -> float:
    return math.sqrt(max(unexplained, 0.0) / whole) if whole > 0 else math.inf


def _advantages(
    run: Run, arrived: Floats, derivative: Callable[[Floats], Floats], leader: bool
) -> Iterator[tuple[Floats, Floats, Floats, Floats]]:
    """A few episodes at a time: the two parts of g, each entry's weight, and g's size."""
    logs, eta = run.trace["log_q"], tuning_of(run).eta
    loss = np.cumsum(arrived, axis=0) if leader else arrived
    stride = max(1, _NUMBERS_AT_ONCE // logs[0].size)
    for first in range(0, len(loss), stride):
        rows = slice(first, first + stride)
        before, after = logs[:-1][rows], logs[1:][rows]
        is_live = (after > -np.inf) & (leader | (before > -np.inf))
        new = derivative(np.where(is_live, after, 0.0))
        moved = new if leader else new - derivative(np.where(is_live, before, 0.0))
        # A solver resolves a small probability badly, and a large step least of all.
        weight = np.exp(after if leader else np.minimum(before, after))
        transitions = run.problem.mdp.transitions
        if logs.ndim == 5:
            transitions = _normalised(np.where(is_live, after, -np.inf))
            moved, weight = (transitions * moved).sum(axis=-1), weight.sum(axis=-1)
            after, is_live = np.logaddexp.reduce(after, axis=-1), np.max(is_live, axis=-1)
        policy, pushed = _normalised(np.where(is_live, after, -np.inf)), eta * loss[rows]
        size = 1 + sum(np.abs(x).reshape(len(x), -1).max(axis=1) for x in (new, moved, pushed))
        yield (
            np.where(is_live, _advantage(moved, policy, transitions), 0.0),
            np.where(is_live, _advantage(pushed, policy, transitions), 0.0),
            weight,
            np.reshape(size, (-1, 1, 1, 1)),
        )


def _normalised(logs: Floats) -> Floats:
    """Like `softmax`, with zeros for a row that has no weight at all."""
    largest = logs.max(axis=-1, keepdims=True)
    weights = np.exp(logs - np.where(largest > -np.inf, largest, 0.0))
    return weights / np.maximum(weights.sum(axis=-1, keepdims=True), 1.0)


def _advantage(cost: Floats, policy: Floats, transitions: Floats) -> Floats:
    """Q - V for each row of `cost` and `policy`. The transitions may be the same for all rows."""
    result, value = np.empty(cost.shape), np.zeros((len(cost), cost.shape[2]))
    for h in reversed(range(cost.shape[1])):
        if transitions.ndim == 4:
            onward = np.tensordot(value, transitions[h], axes=(1, 2))
        else:
            onward = np.einsum("ksat,kt->ksa", transitions[:, h], value)
        value = (policy[:, h] * (cost[:, h] + onward)).sum(axis=-1)
        result[:, h] = cost[:, h] + onward - value[..., None]
    return result
