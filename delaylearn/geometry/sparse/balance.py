"""The flow through each node, how far it is from balance, and how that answers to V."""

from typing import Any, NamedTuple

import numpy as np

from delaylearn.geometry.newton.barrier import bend, slope
from delaylearn.geometry.sparse.matrix import Rows, as_scipy
from delaylearn.geometry.sparse.network import Network
from delaylearn.model.arrays import Floats, Ints
from delaylearn.model.compiled import kernel

# A node with a flow outside this range is summed in logarithms.
_FAINT, _HUGE = 1e-150, 1e150


class Flows(NamedTuple):
    """What `measure` fills in.

    Attributes:
        log_q: For each pair, log w + F'V, or what a barrier makes of that.
        q: Its exponential, which may have underflowed or overflowed.
        gap: For each node, log inflow - log outflow.
    """

    log_q: Floats
    q: Floats
    gap: Floats


@kernel
def measure(
    network: Network, log_w: Floats, barrier: float, potential: Floats, flows: Flows
) -> float:
    """Fill in `flows`. Returns the Euclidean norm of the gaps, less what rounding can explain."""
    log_q, q, gap = flows
    starts, columns, values = network.by_pair
    for pair in range(len(q)):
        total = log_w[pair]
        for entry in range(starts[pair], starts[pair + 1]):
            total += values[entry] * potential[columns[entry]]
        log_q[pair] = total
    if barrier > 0.0:
        log_b = np.log(barrier)
        for pair in range(len(q)):
            log_q[pair] = bend(log_q[pair], log_b)
    for pair in range(len(q)):
        q[pair] = np.exp(log_q[pair])

    largest, squares = 0.0, 0.0
    for node in range(len(gap)):
        largest = max(largest, abs(potential[node]))
    first_pair, (starts, columns, values) = network.first_pair, network.feeders
    for node in range(len(gap)):
        outflow, inflow = 0.0, 1.0 if starts[node] == starts[node + 1] else 0.0
        for pair in range(first_pair[node], first_pair[node + 1]):
            outflow += q[pair]
        for entry in range(starts[node], starts[node + 1]):
            inflow += values[entry] * q[columns[entry]]
        if _FAINT < outflow < _HUGE and _FAINT < inflow < _HUGE:
            gap[node], size = np.log(inflow / outflow), largest
        else:
            log_out = _log_outflow(log_q, first_pair[node], first_pair[node + 1])
            gap[node] = _log_inflow(log_q, columns, values, starts[node], starts[node + 1])
            gap[node] -= log_out
            size = largest + abs(log_out)
        excess = abs(gap[node]) - 4e-15 * size
        if not excess <= 0.0:
            squares += excess * excess
    return np.sqrt(squares)


def jacobian(network: Network, barrier: float, flows: Flows) -> Any:
    """The derivative of log outflow - log inflow in the potentials, as a CSR matrix."""
    starts = network.first_pair + network.feeders.starts
    shares = Rows(starts, np.empty(starts[-1], dtype=np.uint32), np.empty(starts[-1]))
    _fill_shares(network, barrier, flows, shares)
    by_node = as_scipy(shares, len(network.pairs))
    return by_node @ as_scipy(network.by_pair, len(network.nodes))


@kernel
def _fill_shares(network: Network, barrier: float, flows: Flows, shares: Rows) -> None:
    """Each pair's share of each node's outflow, and minus its share of each inflow.

    Shares lie in [0, 1] however faint the flow, so underflow never makes the Jacobian singular.
    """
    log_q, first_pair, (starts, feeders, chances) = flows.log_q, network.first_pair, network.feeders
    columns, values, place = shares.columns, shares.values, 0
    for node in range(len(network.nodes)):
        log_out = _log_outflow(log_q, first_pair[node], first_pair[node + 1])
        for pair in range(first_pair[node], first_pair[node + 1]):
            columns[place], values[place] = pair, np.exp(log_q[pair] - log_out)
            place += 1
        log_in = log_out + flows.gap[node]
        for entry in range(starts[node], starts[node + 1]):
            pair = feeders[entry]
            columns[place], values[place] = pair, -chances[entry] * np.exp(log_q[pair] - log_in)
            place += 1
    if barrier > 0.0:
        log_b = np.log(barrier)
        for place in range(len(values)):
            values[place] *= slope(log_q[columns[place]], log_b)


@kernel
def write_out(network: Network, flows: Flows, results: tuple[Floats, Floats, Floats]) -> float:
    """Fill in `results`: log q, q and the policy, each (H, S, A). Returns the worst node's leak."""
    n_actions = results[0].shape[2]
    log_q, q, policy = results[0].reshape(-1), results[1].reshape(-1), results[2].reshape(-1)
    for place in range(len(q)):
        log_q[place], q[place], policy[place] = -np.inf, 0.0, 1.0 / n_actions
    leak = 0.0
    for node in range(len(network.nodes)):
        first, end = network.first_pair[node], network.first_pair[node + 1]
        top, outflow = -np.inf, 0.0
        for pair in range(first, end):
            log_q[network.pairs[pair]], q[network.pairs[pair]] = flows.log_q[pair], flows.q[pair]
            top, outflow = max(top, flows.log_q[pair]), outflow + flows.q[pair]
        is_faint, total = outflow <= _FAINT, 0.0
        lost = np.exp(top + flows.gap[node]) if is_faint else outflow * np.expm1(flows.gap[node])
        leak = max(leak, abs(lost) if outflow < _HUGE else np.inf)
        places = range(network.nodes[node] * n_actions, (network.nodes[node] + 1) * n_actions)
        for place in places:
            policy[place] = np.exp(log_q[place] - top) if is_faint else q[place]
            total += policy[place]
        for place in places:
            policy[place] /= total
    return leak


@kernel
def _log_outflow(log_q: Floats, first: int, end: int) -> float:
    top, total = -np.inf, 0.0
    for pair in range(first, end):
        top = max(top, log_q[pair])
    for pair in range(first, end):
        total += np.exp(log_q[pair] - top)
    return top + np.log(total)


@kernel
def _log_inflow(log_q: Floats, feeders: Ints, chances: Floats, first: int, end: int) -> float:
    if first == end:
        return 0.0
    top, total = -np.inf, 0.0
    for entry in range(first, end):
        top = max(top, log_q[feeders[entry]])
    for entry in range(first, end):
        total += chances[entry] * np.exp(log_q[feeders[entry]] - top)
    return top + np.log(total)
