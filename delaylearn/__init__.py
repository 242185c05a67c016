"""Learning in adversarial MDPs with delayed bandit feedback.

Arrays are float64 and indexed from 0, as [episode, step, state, action, next state].
"""

import importlib
from typing import TYPE_CHECKING, Any

from delaylearn import analysis, instances
from delaylearn.analysis import decompose
from delaylearn.display.exercises import judge
from delaylearn.display.inequality import check
from delaylearn.experiments.play import play
from delaylearn.experiments.run import Run
from delaylearn.experiments.statistics import fit_exponent, mean_interval
from delaylearn.experiments.sweep import SweepError, sweep
from delaylearn.experiments.sweep_result import SweepResult
from delaylearn.geometry.confidence import ConfidenceSet
from delaylearn.geometry.counts import VisitCounts
from delaylearn.geometry.optimism import upper_occupancy
from delaylearn.geometry.projection import project
from delaylearn.instances import from_gymnasium
from delaylearn.learners.adaptive import AdaptiveOREPS
from delaylearn.learners.barrier import BarrierFTRL
from delaylearn.learners.checked import Checked
from delaylearn.learners.dapo import DAPO
from delaylearn.learners.doubling import Doubling
from delaylearn.learners.exp3 import DelayedExp3
from delaylearn.learners.ftrl import DelayedUOBFTRL
from delaylearn.learners.hedge import DelayedHedge
from delaylearn.learners.oppo import DelayedOPPO
from delaylearn.learners.oreps import DelayedOREPS
from delaylearn.learners.protocol import Learner
from delaylearn.learners.skipping import Skipping
from delaylearn.learners.uob_reps import DelayedUOBREPS
from delaylearn.model.costs import CostSequence
from delaylearn.model.mdp import MDP
from delaylearn.model.messages import Feedback, Setting, Trajectory
from delaylearn.model.planning import best_policy, occupancy, policy_of, values
from delaylearn.model.problem import Problem

if TYPE_CHECKING:
    from delaylearn.display import explorers, plots
    from delaylearn.display.explore import explore
    from delaylearn.display.moving.replay import watch

__all__ = [
    "DAPO",
    "MDP",
    "AdaptiveOREPS",
    "BarrierFTRL",
    "Checked",
    "ConfidenceSet",
    "CostSequence",
    "DelayedExp3",
    "DelayedHedge",
    "DelayedOPPO",
    "DelayedOREPS",
    "DelayedUOBFTRL",
    "DelayedUOBREPS",
    "Doubling",
    "Feedback",
    "Learner",
    "Problem",
    "Run",
    "Setting",
    "Skipping",
    "SweepError",
    "SweepResult",
    "Trajectory",
    "VisitCounts",
    "analysis",
    "best_policy",
    "check",
    "decompose",
    "explore",
    "explorers",
    "fit_exponent",
    "from_gymnasium",
    "instances",
    "judge",
    "mean_interval",
    "occupancy",
    "play",
    "plots",
    "policy_of",
    "project",
    "sweep",
    "upper_occupancy",
    "values",
    "watch",
]


def __getattr__(name: str) -> Any:
    """Load the drawing code on first use: Matplotlib is slow to import."""
    if name in ("plots", "explorers"):
        return importlib.import_module(f"delaylearn.display.{name}")
    if name == "explore":
        return importlib.import_module("delaylearn.display.explore").explore
    if name == "watch":
        return importlib.import_module("delaylearn.display.moving.replay").watch
    raise AttributeError(f"module 'delaylearn' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
