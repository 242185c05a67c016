"""FTRL with a log-barrier beside the entropy, which keeps every probability from changing fast."""

import inspect
import math
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from delaylearn.geometry.projector import Projector
from delaylearn.learners.options import Check, Options, not_negative, optional
from delaylearn.model.arrays import Floats
from delaylearn.model.checks import as_positive
from delaylearn.model.messages import Feedback, Setting, Trajectory

Rate = float | Callable[[int, int], float]


class BarrierTuning(NamedTuple):
    """The options of one run. None stands for the theorem's rule."""

    eta: Rate | None
    barrier: float | None
    gamma: float


def barrier_rates(shape: tuple[int, ...], k: int, waited: int, longest: int) -> tuple[float, float]:
    """The eta and the barrier of Zierahn et al. (2025), Theorem 12, for episode k (from 0)."""
    (H, S, A), d = shape, max(longest, 1)
    entropy = math.log(max(S * A, 2))
    ceiling = entropy / (96 * H * S * A * math.sqrt(S * A * d + d**2))
    return min(ceiling, math.sqrt(entropy / (S * A * (k + 1) + waited))), 128.0 * H * d


def _check_eta(name: str, value: Any) -> None:
    if not callable(value):
        as_positive(name, value)
        return
    try:
        inspect.signature(value).bind(0, 0)
    except TypeError:
        raise TypeError(f"{name} must be a number or a function(k, waited).") from None
    except ValueError:  # A compiled function may not say what it takes.
        pass


@dataclass(kw_only=True, eq=False)
class BarrierFTRL(Options):
    """Delayed FTRL with a log-barrier (after Zierahn et al., 2025), for known transitions.

    It plays the q that minimises <q, L> + sum(q log q) / eta - barrier * sum(log q), where L is
    the sum of the standard estimates that have arrived. The sums are over the pairs that can be
    reached. (The authors sum over (h, s, a, s'), and let the transitions vary a little.)

    The defaults are those of their Theorem 12, for episode k from 0:

    - barrier = 128 H d;
    - eta is the smaller of log(SA) / (96 HSA sqrt(SAd + d^2)) and
      sqrt(log(SA) / (SA (k + 1) + waited)).

    Their d is the longest delay. A learner is not told that, so ours is the longest wait so far,
    and at least 1. These constants suit the proof, and the learner barely moves in 10,000
    episodes. To see it learn, set both options, as in `BarrierFTRL(eta=0.02, barrier=1)`.

    Args:
        eta: The learning rate, or a `function(k, waited)` that gives it for episode k. `waited`
            adds up the number of reports that were outstanding after each earlier episode.
            A rate that changes is in `run.trace["eta"]`, and `run.eta` is then None.
        barrier: The weight of the log-barrier. At 0 this is FTRL with the entropy alone.
        gamma: Added to the probability in each estimate.
    """

    eta: Rate | None = None
    barrier: float | None = None
    gamma: float = 0.0

    knows_transitions = True
    decomposition = "barrier"

    _checks: ClassVar[dict[str, Check]] = {
        "eta": optional(_check_eta),
        "barrier": optional(not_negative),
        "gamma": not_negative,
    }

    def start(self, setting: Setting, rng: np.random.Generator) -> None:
        """Begin with no loss, and so at the minimum of the regulariser."""
        self.tuning = BarrierTuning(self.eta, self.barrier, float(self.gamma))
        self._project = Projector(setting.known_mdp()).project
        self._note_estimate = setting.note_estimate
        self._loss = np.zeros(setting.shape)
        self._q_on_path: OrderedDict[int, Floats] = OrderedDict()  # It finds its oldest at once.
        self._n_played = self._waited = self._longest_wait = 0
        self._potential: Floats | None = None
        self._follow_leader()

    def policy(self) -> Floats:
        """The policy of the current occupancy measure."""
        return self._policy

    def update(self, trajectory: Trajectory, arrived: Sequence[Feedback]) -> None:
        """Add the standard estimates of the costs that arrived to the total, and minimise again."""
        self._q_on_path[trajectory.episode] = self._q[trajectory.visited]
        for feedback in arrived:
            then = self._q_on_path.pop(feedback.episode)
            estimate = np.zeros(self._loss.shape)
            estimate[feedback.trajectory.visited] = feedback.costs / (then + self.tuning.gamma)
            self._loss += estimate
            self._note_estimate(feedback.episode, estimate)
        self._count_waiting(trajectory.episode)
        self._follow_leader()

    def snapshot(self) -> dict[str, Floats]:
        """`q` and its logarithm `log_q`, both (H, S, A), and the current `eta` and `barrier`."""
        rates = {"eta": np.array(self._eta), "barrier": np.array(self._barrier)}
        return {"q": self._q, "log_q": self._log_q, **rates}

    def _count_waiting(self, episode: int) -> None:
        self._n_played += 1
        self._waited += len(self._q_on_path)
        oldest = next(iter(self._q_on_path), episode + 1)
        self._longest_wait = max(self._longest_wait, episode + 1 - oldest)

    def _follow_leader(self) -> None:
        # Times eta, the objective is KL(q || exp(-eta L)) - eta * barrier * sum(log q).
        eta, barrier = self._eta, self._barrier = self._rates()
        self._log_q, self._q, self._policy, self._potential = self._project(
            -eta * self._loss, self._potential, eta * barrier
        )

    def _rates(self) -> tuple[float, float]:
        k, waited, chosen = self._n_played, self._waited, self.tuning
        eta, barrier = barrier_rates(self._loss.shape, k, waited, self._longest_wait)
        if callable(chosen.eta):
            eta = as_positive(f"eta({k}, {waited})", chosen.eta(k, waited))
        elif chosen.eta is not None:
            eta = float(chosen.eta)
        return eta, barrier if chosen.barrier is None else float(chosen.barrier)
