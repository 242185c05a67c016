"""The protocol: play an episode, hold its costs back, deliver those that are due."""

import math
import numbers
from collections import defaultdict

import numpy as np

from delaylearn.experiments.progress import with_progress
from delaylearn.experiments.recording import EstimateLog, Recording
from delaylearn.experiments.run import Run
from delaylearn.experiments.world import World
from delaylearn.learners.protocol import (
    Learner,
    check_learner,
    parts_of,
    rates_of,
    with_its_options,
)
from delaylearn.learners.turns import whole_run
from delaylearn.model import checks
from delaylearn.model.arrays import read_only
from delaylearn.model.limits import check_fits
from delaylearn.model.messages import Feedback, Setting
from delaylearn.model.problem import Problem


def play(
    learner: Learner,
    problem: Problem,
    seed: int = 0,
    record: bool = True,
    *,
    progress: bool | None = None,
) -> Run:
    """Play `learner` through all episodes of `problem`. The same seed gives the same run.

    Args:
        learner: Any object with `start`, `policy` and `update`. It can be played again.
            Threads that play the same object take turns.
        problem: The MDP, the costs and the delays.
        seed: Seeds the paths, and separately the generator that the learner gets.
        record: Whether to keep the policies and what `decompose` needs.
        progress: Whether to show a progress bar. By default one appears after three seconds.
    """
    check_learner(learner)
    checks.check_type("problem", problem, Problem, "Pass Problem(mdp, costs, delays).")
    seed = checks.as_integer("seed", seed, minimum=0)
    _check_fits(problem)
    with whole_run(learner, parts_of(learner)):
        return _run(learner, problem, seed, record, progress)


def _run(learner: Learner, problem: Problem, seed: int, record: bool, progress: bool | None) -> Run:
    world_rng, learner_rng = np.random.default_rng(seed).spawn(2)
    log = EstimateLog(problem) if record else None
    setting = _setting_for(learner, problem, log)
    as_given = with_its_options(learner)
    learner.start(setting, learner_rng)
    recording = Recording(learner, setting, log) if log else None
    world = World(problem, world_rng)

    episodes, delays, name = problem.n_episodes, problem.delays, type(learner).__name__
    due: defaultdict[float, list[Feedback]] = defaultdict(list)
    for k in with_progress(range(episodes), total=episodes, unit="ep", label=name, show=progress):
        policy, feedback = world.play(k, learner.policy())
        if recording:
            recording.add(k, policy)
        arrival = k + delays.item(k)
        if arrival < episodes:
            due[arrival].append(feedback)
        learner.update(feedback.trajectory, due.pop(k, []))

    policies, trace = recording.finish() if recording else (None, {})
    best_costs = problem.cost_sequence.paid_by(problem.best_occupancy())
    return Run(
        learner=as_given,
        problem=problem,
        seed=seed,
        regret=read_only(np.cumsum(world.expected_costs - best_costs)),
        expected_costs=read_only(world.expected_costs),
        states=world.states,
        actions=world.actions,
        policies=policies,
        trace=trace,
        noted=log.finish() if log else None,
        eta=_reported(learner, "eta"),
        gamma=_reported(learner, "gamma"),
    )


def _check_fits(problem: Problem) -> None:
    episodes, shape = problem.n_episodes, problem.mdp.shape
    check_fits(f"A policy and costs of shape {shape}", 4 * math.prod(shape), "Use a smaller MDP.")
    check_fits(f"A run of {episodes:,} episodes", (2 * shape[0] + 5) * episodes, "Play fewer.")


def _setting_for(learner: Learner, problem: Problem, log: EstimateLog | None) -> Setting:
    mdp = problem.mdp
    return Setting(
        horizon=mdp.horizon,
        n_states=mdp.n_states,
        n_actions=mdp.n_actions,
        initial_state=mdp.initial_state,
        n_episodes=problem.n_episodes,
        total_delay=problem.total_delay,
        mdp=mdp if getattr(learner, "knows_transitions", False) else None,
        _log=log.note if log else None,
    )


def _reported(learner: Learner, name: str) -> float | None:
    value = getattr(rates_of(learner), name, None)
    return float(value) if isinstance(value, numbers.Real) else None
