"""What a recorded run proves about its learner: which estimates it used, and by which rule."""

from typing import Any, NamedTuple

import numpy as np

from delaylearn.analysis.guessing import guess_estimates, misfit
from delaylearn.analysis.recorded import (
    ALWAYS_NOTED,
    check_recorded,
    family_of,
    learner_of,
    named_estimates,
)
from delaylearn.experiments.run import Noted, Run
from delaylearn.learners.estimators import ESTIMATORS
from delaylearn.model.arrays import Floats, Ints

_NOTE_THEM = "Call setting.note_estimate(feedback.episode, estimate) once for each report."


class Evidence(NamedTuple):
    """What could be verified.

    Attributes:
        estimates: Those that the learner used, of shape (K, H, S, A), or None if they are unknown.
        used: The episode at whose end each was used, or K. Shape (K,).
        doubt: Why the learner's update is not known to be that of its proof, or "" if it is.
    """

    estimates: Floats | None
    used: Ints
    doubt: str


def estimates(run: Run) -> Floats:
    """The cost estimate that the learner made for each episode. Shape (K, H, S, A).

    It is 0 for an episode whose feedback never arrived.

    Raises:
        ValueError: If the learner noted no estimates, and the package's do not explain its steps.
    """
    found = evidence(run)
    if found.estimates is None:
        raise ValueError(f"The estimates are unknown. {found.doubt}")
    return found.estimates if run.noted is None else found.estimates.copy()


def is_the_packages(learner: Any) -> bool:
    """Whether all of the learner's methods are this package's, so that it is what it declares."""
    kind = type(learner)
    return kind.__module__.startswith("delaylearn.") and not any(
        callable(getattr(kind, name, None)) for name in vars(learner)
    )


def evidence(run: Run) -> Evidence:
    """Check what the learner declares against the steps that it took."""
    check_recorded(run)
    family, learner, episodes = family_of(run), learner_of(run), run.problem.n_episodes
    who, used = type(learner).__name__, np.minimum(run.problem.arrivals, episodes)
    declared = getattr(learner, "estimator", None)
    name = declared if isinstance(declared, str) and declared in ESTIMATORS else None

    if family in ALWAYS_NOTED:
        if run.noted is None and (used < episodes).any():
            return Evidence(None, used, f"{who} noted no estimates. {_NOTE_THEM}")
        noted = run.noted
        if noted is None:
            noted = Noted(np.zeros(run.problem.cost_sequence.shape), used)
        if family == "estimates":
            return Evidence(*noted, f"{who} declares no update rule that has a proof.")
        doubt = f"The steps of {who} are not known to be those of BarrierFTRL."
        return Evidence(*noted, "" if is_the_packages(learner) else doubt)
    if run.noted is not None:
        if is_the_packages(learner) or misfit(run, *run.noted) <= 1:
            return Evidence(*run.noted, "")
        return Evidence(*run.noted, _not_the_rule(run, "the estimates that it noted"))
    if is_the_packages(learner):
        return Evidence(named_estimates(run, name or "standard"), used, "")

    if guessed := guess_estimates(run, name, used):
        restated, is_entropy = guessed
        doubt = "" if is_entropy else f"The regulariser of {who} is not the entropy."
        return Evidence(restated, used, doubt)
    doubt = _not_the_rule(run, "either of the package's estimators")
    return Evidence(None, used, f"{doubt} {_NOTE_THEM}")


def _not_the_rule(run: Run, source: str) -> str:
    rule = {
        "mirror descent": "mirror descent with the entropy",
        "ftrl": "FTRL with the entropy",
        "hedge": "Hedge",
    }[family_of(run)]
    return (
        f"The recorded steps of {type(learner_of(run)).__name__} are not those of {rule}, at "
        f"eta = {run.eta:g}, on {source}."
    )
