"""Newton's method with backtracking, and Broyden's between the factorisations."""

from dataclasses import dataclass

import numpy as np

from delaylearn.geometry.newton.solve import MAX_LEAK, SHORTEST_STEP, STALLED, TOLERANCE
from delaylearn.geometry.sparse.balance import Flows, jacobian, measure, write_out
from delaylearn.geometry.sparse.broyden import broyden
from delaylearn.geometry.sparse.factors import Factors, factorise
from delaylearn.geometry.sparse.network import Network
from delaylearn.model.arrays import Floats

_MAX_FACTORISATIONS = 60
# A fallback is usually quicker than a search whose last steps left this share of the imbalance.
_PATIENCE, _HEADWAY = 6, 0.8
# Good factors solve a problem in about 8 steps, and new ones cost as much as about 50. Work is
# counted and never timed, so that a seed gives one run.
_USUAL_STEPS, _STEPS_PER_FACTORISATION = 8, 50


@dataclass
class KeptFactors:
    """What one solve leaves for the next: its factors, and the steps that their age has cost."""

    factors: Factors | None = None
    extra_steps: int = 0


def solve_sparse(
    network: Network,
    log_weights: Floats,
    barrier: float,
    potential: Floats,
    kept: KeptFactors,
    results: tuple[Floats, Floats, Floats],
    patient: bool = False,
) -> int:
    """Project exp(`log_weights`), of shape (H, S, A), which is finite on the network's pairs.

    Improves `potential` (H + 1, S) in place, and fills in `results` with log q, q and the policy.
    Returns 1 plus the number of factorisations, or STALLED. Unless it is `patient`, it gives up
    as soon as the search crawls.
    """
    log_w, v = log_weights.take(network.pairs), potential.take(network.nodes)
    unit: Floats | float = 1.0
    if barrier > 0.0:
        network, unit = _in_natural_units(network, barrier, log_w, v)
        v /= unit
    flows = Flows(np.empty(len(log_w)), np.empty(len(log_w)), np.empty(len(v)))
    if kept.factors is None or kept.extra_steps > _STEPS_PER_FACTORISATION:
        imbalance = measure(network, log_w, barrier, v, flows)
    else:
        imbalance, steps = broyden(network, log_w, barrier, v, kept.factors, flows, TOLERANCE)
        kept.extra_steps += max(steps - _USUAL_STEPS, 0)

    history: list[float] = []  # The imbalance before each factorisation.
    while not imbalance <= TOLERANCE:
        kept.factors, kept.extra_steps = None, 0
        is_crawling = len(history) >= _PATIENCE and imbalance > _HEADWAY * history[-_PATIENCE]
        if is_crawling and not patient:
            return STALLED
        if len(history) == _MAX_FACTORISATIONS or not imbalance < np.inf:
            return STALLED
        history.append(imbalance)
        if (newton := factorise(jacobian(network, barrier, flows), flows.gap)) is None:
            return STALLED
        direction, kept.factors = newton
        v = _backtrack(network, log_w, barrier, v, direction, flows, imbalance)
        imbalance, _ = broyden(network, log_w, barrier, v, kept.factors, flows, TOLERANCE)

    potential.put(network.nodes, unit * v)
    leak = write_out(network, flows, results)
    return 1 + len(history) if leak <= MAX_LEAK else STALLED


def _in_natural_units(
    network: Network, barrier: float, log_w: Floats, v: Floats
) -> tuple[Network, Floats]:
    """The network for potentials that are counted in units of 1 + barrier / q, and those units.

    A barrier makes a rare node's potential huge, and its flow slow to answer. In these units all
    nodes answer alike, which Broyden's method and the dropping of small entries rely on.
    """
    flows = Flows(np.empty(len(log_w)), np.empty(len(log_w)), np.empty(len(v)))
    measure(network, log_w, barrier, v, flows)
    most = np.maximum.reduceat(flows.q, network.first_pair[:-1].astype(np.intp))
    with np.errstate(all="ignore"):  # A unit that overflows ends as a stall.
        unit = 1 + barrier / most
    scaled = network.by_pair._replace(values=network.by_pair.values * unit[network.by_pair.columns])
    return network._replace(by_pair=scaled), unit


def _backtrack(
    network: Network,
    log_w: Floats,
    barrier: float,
    v: Floats,
    direction: Floats,
    flows: Flows,
    imbalance: float,
) -> Floats:
    """The potentials after the longest step of 1, 1/2, 1/4, ... that lowers the imbalance."""
    step = 1.0
    while step >= SHORTEST_STEP:
        if (
            measure(network, log_w, barrier, v + step * direction, flows)
            <= (1 - 1e-4 * step) * imbalance
        ):
            break
        step /= 2
    return v + step * direction
