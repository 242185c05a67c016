"""The regret of a run, split into the terms that the paper's proofs bound."""

import warnings

import numpy as np

from delaylearn.analysis import barrier_terms
from delaylearn.analysis.divergence import kl, negative_entropy
from delaylearn.analysis.evidence import evidence
from delaylearn.analysis.recorded import by_arrival, family_of, inner, tuning_of
from delaylearn.analysis.terms import Terms
from delaylearn.experiments.run import Run
from delaylearn.geometry.confidence import unchecked_box
from delaylearn.geometry.policy_space import PolicySpace
from delaylearn.learners.ftrl import regularised_leader
from delaylearn.learners.softmax import softmax
from delaylearn.model.arrays import Floats, Ints

#: The terms that depend on the learner's estimates or on its update, for Hedge and for the rest.
_HEDGE_TERMS = ("est", "bias", "reg", "cheating", "drift")
_OTHER_TERMS = ("bias1", "bias2", "drift", "reg", "penalty", "stability")


def decompose(run: Run) -> Terms:
    """Split the regret of a recorded run into the terms of its learner's proof.

    - Exp3, O-REPS and UOB-REPS: `est` + `bias1` + `bias2` + `drift` + `reg` is the regret. At the
      end, `reg` <= `penalty` + `stability` if q* lies in every confidence set.
    - BarrierFTRL: the same terms. `stability` is in its regulariser's local norm, and so has
      q^2 / (q + eta * barrier) in place of q. `penalty` is for q* mixed with 1 / K of the first q.
    - UOB-FTRL: `est` + `bias1` + `bias2` + `reg`, and `reg` = `stability` + `drift` + `penalty`.
    - Hedge: `sampling` + `est` + `bias` + `reg`, and `reg` = `cheating` + `drift`.

    Feedback that never arrives has the estimate 0.

    A learner of your own is checked against its record. If its update is not that of the proof,
    the terms that split or bound `reg` are left out. If its estimates cannot be verified either,
    so are all that hold them, and their sum is the part `unsplit`. A warning and `omitted` say why.
    """
    family, (estimate, used, doubt) = family_of(run), evidence(run)
    split = {"ftrl": _ftrl, "hedge": _hedge}.get(family, _mirror_descent)
    parts, further = _unsplit(run) if estimate is None else split(run, estimate, used, not doubt)
    terms = Terms({name: np.cumsum(term) for name, term in (parts | further).items()})
    terms.parts = tuple(parts)
    names = _HEDGE_TERMS if family == "hedge" else _OTHER_TERMS
    terms.omitted = {name: doubt for name in names if name not in terms}
    is_as_declared = family == "estimates" and estimate is not None
    if terms.omitted and not is_as_declared:
        warnings.warn(f"decompose leaves out {', '.join(terms.omitted)}. {doubt}", stacklevel=2)
    return terms


_Split = tuple[dict[str, Floats], dict[str, Floats]]


def _believed(run: Run) -> Floats:
    """The cost of each episode under the learner's q: the true one, if q is what was played."""
    believed = inner(run.trace["q"][:-1], run.problem.costs)
    is_exact = "bound" not in run.trace and np.allclose(believed, run.expected_costs, atol=1e-5)
    return run.expected_costs if is_exact else believed


def _unsplit(run: Run) -> _Split:
    """The one term that needs no estimates, and the rest of the regret."""
    problem, parts = run.problem, {}
    if family_of(run) != "hedge":
        parts["est"] = run.expected_costs - _believed(run)
    elif run.trace["weights"].shape[1:] == (len(space := _policies(run)),):
        losses = (space.expected_costs(problem.mdp.transitions, cost) for cost in problem.costs)
        mixed = [w @ loss for w, loss in zip(run.trace["weights"], losses, strict=False)]
        parts["sampling"] = run.expected_costs - mixed
    return parts | {"unsplit": np.diff(run.regret, prepend=0) - sum(parts.values())}, {}


def _estimation_terms(run: Run, estimate: Floats, best: Floats) -> dict[str, Floats]:
    """What it costs to use q for the true occupancy measure, and estimates for the true costs."""
    believed = _believed(run)
    return {
        "est": run.expected_costs - believed,
        "bias1": believed - inner(run.trace["q"][:-1], estimate),
        "bias2": inner(best, estimate) - run.problem.cost_sequence.paid_by(best),
    }


def _mirror_descent(run: Run, estimate: Floats, arrivals: Ints, follows_proof: bool) -> _Split:
    problem, q, best = run.problem, run.trace["q"], run.problem.best_occupancy()
    on_arrival = q[arrivals]
    parts = _estimation_terms(run, estimate, best) | {
        "drift": inner(q[:-1] - on_arrival, estimate),
        "reg": inner(on_arrival - best, estimate),
    }
    if not follows_proof:
        return parts, {}
    if family_of(run) == "barrier":
        return parts, {
            "penalty": barrier_terms.penalty(run, estimate),
            "stability": barrier_terms.stability(run, by_arrival(arrivals, estimate)),
        }
    first, eta = run.trace["log_q"][:1], tuning_of(run).eta
    target = best if first.ndim == 4 else best[..., None] * problem.mdp.transitions
    penalty = np.zeros(problem.n_episodes)
    with np.errstate(divide="ignore"):
        penalty[0] = kl(np.log(target)[None], first)[0] / eta
    stability = eta * inner(q[:-1], by_arrival(arrivals, estimate) ** 2)
    return parts, {"penalty": penalty, "stability": stability}


def _ftrl(run: Run, estimate: Floats, arrivals: Ints, follows_proof: bool) -> _Split:
    problem, trace, eta = run.problem, run.trace, tuning_of(run).eta
    q, best, arrived = trace["q"][:-1], problem.best_occupancy(), by_arrival(arrivals, estimate)
    parts = _estimation_terms(run, estimate, best) | {"reg": inner(q - best, estimate)}
    if not follows_proof:
        return parts, {}
    observed, undelayed = np.zeros(best.shape), np.zeros(best.shape)
    # What episode k's estimate adds to the minimum of the observed and of the undelayed objective.
    observed_rise, undelayed_rise = np.zeros((2, problem.n_episodes))
    potentials: list[Floats | None] = [None] * 3
    for k in range(problem.n_episodes):
        if estimate[k].any():
            box = unchecked_box(trace["lower"][k], trace["upper"][k], problem.mdp.initial_state)
            minima = [inner(q[k], observed) + negative_entropy(trace["log_q"][k]) / eta]
            for i, loss in enumerate((observed + estimate[k], undelayed, undelayed + estimate[k])):
                leader = regularised_leader(loss, eta, box, "newton", potentials[i])
                minima.append(np.vdot(leader.q, loss) + negative_entropy(leader.log_q) / eta)
                potentials[i] = leader.potential
            observed_rise[k], undelayed_rise[k] = minima[1] - minima[0], minima[3] - minima[2]
        observed += arrived[k]
        undelayed += estimate[k]
    return parts, {
        "stability": inner(q, estimate) - observed_rise,
        "drift": observed_rise - undelayed_rise,
        "penalty": undelayed_rise - inner(best, estimate),
    }


def _policies(run: Run) -> PolicySpace:
    return PolicySpace(run.problem.mdp.shape, run.problem.mdp.initial_state)


def _hedge(run: Run, estimate: Floats, arrivals: Ints, follows_proof: bool) -> _Split:
    problem, trace, eta = run.problem, run.trace, tuning_of(run).eta
    space = _policies(run)
    best = space.index_of(problem.best_policy())
    sampling, est, bias, cheating, drift = np.empty((5, problem.n_episodes))
    total = np.zeros(len(space))
    for k in range(problem.n_episodes):
        weights = trace["weights"][k]
        loss = space.expected_costs(problem.mdp.transitions, problem.cost_sequence[k])
        optimistic = space.expected_costs(trace["empirical"][k], estimate[k]) - trace["bonus"][k]
        total += optimistic
        cheater = softmax(-eta * total)  # It has seen every estimate, this episode's too.
        sampling[k] = run.expected_costs[k] - weights @ loss
        est[k] = weights @ (loss - optimistic)
        bias[k] = optimistic[best] - loss[best]
        cheating[k] = cheater @ optimistic - optimistic[best]
        drift[k] = (weights - cheater) @ optimistic
    parts = {"sampling": sampling, "est": est, "bias": bias, "reg": cheating + drift}
    return parts, {"cheating": cheating, "drift": drift} if follows_proof else {}
