"""What the analysis can vouch for in a run. A replay shows no more than that."""

import warnings

import numpy as np

from delaylearn.analysis import decompose, estimates
from delaylearn.analysis.recorded import learner_of
from delaylearn.experiments.run import Run
from delaylearn.model.arrays import Floats
from delaylearn.model.planning import occupancy

_TERMS = ("drift", "stability")
_MOST_REPORTS_COMPARED = 2000


class Accounts:
    """The curves under a replay, and the learner's estimates if they are known.

    Attributes:
        curves: The regret, and those of drift and stability that the learner has.
        missing: Why a curve is not there, or "".
        estimates: Of shape (K, H, S, A), or None.
        bounds: The upper occupancy bounds that the learner divides by, or None.
        divisor: "then" or "larger" if each estimate is the cost over that plus gamma, or None.
    """

    def __init__(self, run: Run) -> None:
        self.curves = {"regret": run.regret}
        # A barrier's stability is in another norm, in which one pair has no simple share.
        self._eta = None if "barrier" in run.trace else run.eta
        self.estimates: Floats | None = None
        self.bounds: Floats | None = None
        self.divisor: str | None = None
        reason = "The book has no such term for this learner."
        if getattr(learner_of(run), "decomposition", None) is not None:
            with warnings.catch_warnings():  # The replay itself says what is left out.
                warnings.filterwarnings("ignore", "decompose leaves out")
                terms = decompose(run)
            self.curves |= {name: terms[name] for name in _TERMS if name in terms}
            reason = next((terms.omitted[name] for name in _TERMS if name in terms.omitted), reason)
            if "unsplit" not in terms:
                self.estimates = estimates(run)
                self.bounds = run.trace.get("bound")
                self.divisor = self._divisor(run, self.estimates)
        absent = " or ".join(name for name in _TERMS if name not in self.curves)
        self.missing = absent and f"No {absent} is shown. {reason}"

    def counted(self, estimate: float, then: float, now: float) -> list[float]:
        """One pair's estimate, then what it adds to the drift and to the stability, if known."""
        # With upper bounds, `then` and `now` are not the occupancies that those terms hold.
        if self.bounds is not None or "drift" not in self.curves:
            return [estimate]
        if self._eta is None or "stability" not in self.curves:
            return [estimate, round((then - now) * estimate, 9)]
        return [estimate, round((then - now) * estimate, 9), self._eta * now * estimate**2]

    def _divisor(self, run: Run, estimate: Floats) -> str | None:
        """Read off the numbers, since an estimator may be the reader's own."""
        problem = run.problem
        landed = np.flatnonzero(problem.arrivals < problem.n_episodes)
        landed = landed[:: 1 + len(landed) // _MOST_REPORTS_COMPARED]
        if run.gamma is None or run.policies is None or not len(landed):
            return None
        steps = np.arange(problem.mdp.horizon)
        path = (
            np.arange(len(landed))[:, None],
            steps,
            run.states[landed, :-1],
            run.actions[landed],
        )
        then, now = (
            np.array([occupancy(run.policies[t], problem.mdp) for t in times])[path]
            if self.bounds is None
            else self.bounds[times][path]
            for times in (landed, problem.arrivals[landed])
        )
        paid, used = problem.cost_sequence[landed][path], estimate[landed][path]
        candidates = {"larger": np.maximum(then, now), "then": then}
        if (
            getattr(learner_of(run), "estimator", "standard") == "standard"
        ):  # With no delay both fit.
            candidates = dict(reversed(candidates.items()))
        fits = (name for name, p in candidates.items() if np.allclose(used * (p + run.gamma), paid))
        return next(fits, None)
