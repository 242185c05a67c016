"""The size that the proofs allow each term of the regret."""

import math
import warnings

import numpy as np

from delaylearn.analysis.evidence import evidence, is_the_packages
from delaylearn.analysis.recorded import (
    ALWAYS_NOTED,
    family_of,
    learner_of,
    named_estimates,
    tuning_of,
)
from delaylearn.experiments.play import play
from delaylearn.experiments.run import Run
from delaylearn.learners.estimators import ESTIMATORS
from delaylearn.learners.protocol import with_its_options


def term_bounds(run: Run) -> dict[str, float]:
    """The leading part of each term's bound after K episodes, for the run's eta, gamma and delays.

    The keys are those of `decompose`. Hidden constants are set to 1 and lower-order terms left out,
    so these are orders of magnitude, not guarantees; only `penalty` and `cheating` are exact.
    Stability under mirror descent is bounded for the delay-adapted estimator alone, and includes a
    term for feedback that arrives together. The terms that hold 1 / gamma are infinite at 0.
    Each report that never comes adds H to `bias1`, or to Hedge's `est`.

    The proofs are for the package's estimators and updates. For another learner, the bounds that
    rest on them are left out, with a warning. If its run was not recorded, it is played again.
    """
    family = family_of(run)
    if family in ALWAYS_NOTED:
        raise TypeError(
            f"No proof in the book bounds the terms of {type(learner_of(run)).__name__}."
        )
    bounds = _bounds(run)
    has_estimator, has_update, doubt = _as_in_the_proof(run)
    if has_estimator and has_update:
        return bounds
    kept = {"sampling" if family == "hedge" else "est"}
    kept |= {"bias", "bias2"} if has_estimator else set()
    kept |= {"penalty", "cheating"} if has_update else set()
    left_out = ", ".join(name for name in bounds if name not in kept)
    warnings.warn(f"term_bounds leaves out {left_out}. {doubt}", stacklevel=2)
    return {name: bound for name, bound in bounds.items() if name in kept}


def _as_in_the_proof(run: Run) -> tuple[bool, bool, str]:
    """Whether the learner's estimator is the proof's, whether its update is, and if not, why."""
    learner = learner_of(run)
    if is_the_packages(learner) and not callable(getattr(learner, "estimator", None)):
        return True, True, ""
    if run.policies is None:
        again = play(with_its_options(run.learner), run.problem, run.seed, progress=False)
        if not np.array_equal(again.regret, run.regret):
            return False, False, "The learner did not repeat its run. Play it with record=True."
        run = again
    estimates, used, doubt = evidence(run)
    on_time = np.array_equal(used, np.minimum(run.problem.arrivals, len(used)))
    is_named = estimates is not None and (
        run.noted is None
        or (on_time and any(np.allclose(estimates, named_estimates(run, it)) for it in ESTIMATORS))
    )
    return is_named, not doubt, doubt or "The proofs are for the package's two estimators."


def _bounds(run: Run) -> dict[str, float]:
    family, (eta, gamma), problem = family_of(run), tuning_of(run), run.problem
    learner, unseen = learner_of(run), problem.mdp.horizon * problem.n_lost
    (H, S, A), K, D = problem.mdp.shape, problem.n_episodes, problem.total_delay
    iota = math.log(H * S * A * K / (getattr(learner, "delta", None) or 0.05))
    is_known = H == 1 or getattr(learner, "knows_transitions", False)
    est = 0.0 if is_known else H**2 * S * math.sqrt(A * K * iota)
    noise, shrinkage = H * math.sqrt(K * iota), gamma * H * S * A * K + unseen
    overshoot = H * iota / gamma if gamma else math.inf

    if family == "hedge":
        cheating, drift = H * S * math.log(A) / eta, eta * H**2 * (S * A * K + D)
        parts = {"sampling": noise, "est": est + noise + shrinkage, "bias": overshoot}
        return parts | {"reg": cheating + drift, "cheating": cheating, "drift": drift}

    penalty = H * math.log(S * A if is_known and family != "ftrl" else S * S * A) / eta
    stability, bias1 = eta * H * S * A * K, est + noise + shrinkage
    if family == "ftrl":
        drift = eta * (H * S * A) ** 2 * D
        reg = stability + drift + penalty
    else:
        together = np.bincount(problem.arrivals[problem.arrivals < K])
        stability += eta * H * float(together @ (together - 1))
        drift = eta * math.sqrt(H**3 * S * A) * (D + K)
        bias1, reg = bias1 + drift, penalty + stability
    parts = {"est": est, "bias1": bias1, "bias2": overshoot, "drift": drift, "reg": reg}
    return parts | {"penalty": penalty, "stability": stability}
