"""The two terms that bound `reg` for FTRL with R(q) = sum(q log q) / eta - barrier sum(log q)."""

import numpy as np

from delaylearn.analysis.recorded import inner
from delaylearn.experiments.run import Run
from delaylearn.model.arrays import Floats


def stability(run: Run, arrived: Floats) -> Floats:
    """Each episode's arriving loss, squared in the local norm: the sum of loss^2 / R''(q)."""
    q = run.trace["q"][:-1]
    eta, barrier = (run.trace[name][:-1, None, None, None] for name in ("eta", "barrier"))
    damping = np.divide(q, q + eta * barrier, out=np.zeros(q.shape), where=q > 0)
    return inner(eta * q * damping, arrived**2)


def penalty(run: Run, estimate: Floats) -> Floats:
    """R(u) - R(first q), what later changes of R add to that, and the cost of using u for q*.

    The barrier is infinite at q*, which has zeros. So u is q* with a share 1 / K of the first q.
    """
    log_q, best = run.trace["log_q"], run.problem.best_occupancy()
    share = 1 / run.problem.n_episodes if run.trace["barrier"].any() else 0.0
    u = (1 - share) * best + share * run.trace["q"][0]
    is_reached = log_q[0] > -np.inf
    log_u = np.log(u, out=np.zeros(u.shape), where=u > 0)[is_reached]
    logs = log_q[:, is_reached]
    entropy_gap = u[is_reached] @ log_u - (np.exp(logs) * logs).sum(axis=1)
    barrier_gap = logs.sum(axis=1) - log_u.sum()
    # Row k is (R_k - R_{k-1})(u) - (R_k - R_{k-1})(q^k), with no regulariser before the first.
    rises = entropy_gap * np.diff(1 / run.trace["eta"], prepend=0)
    rises += barrier_gap * np.diff(run.trace["barrier"], prepend=0)
    rises[1] += rises[0]
    return rises[1:] + inner(u - best, estimate)
