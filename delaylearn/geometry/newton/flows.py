"""The flow through each state, and how far it is from balance."""

import numpy as np

from delaylearn.model.arrays import Bools, Floats
from delaylearn.model.compiled import inner_summing_kernel

#: An inflow this far below its step's largest outflow is summed in logarithms instead.
FAINT = 1e-150


@inner_summing_kernel
def measure_flows(
    potential: Floats,
    g: Floats,
    p: Floats,
    log_p: Floats,
    states: Bools,
    policy: Floats,
    x: Floats,
    inflow: Floats,
    log_out: Floats,
    log_in: Floats,
) -> None:
    """Fill in the policy and the logarithms of each state's outflow and inflow.

    The flow `x` through each row and the `inflow` of the next step's states are filled in too,
    both divided by the step's largest outflow.
    """
    horizon, n_states, n_actions = policy.shape
    n_rows = n_states * n_actions
    for h in range(horizon):
        top = -np.inf
        for s in range(n_states):
            if not states[h, s]:
                for a in range(n_actions):
                    policy[h, s, a] = 1.0 / n_actions
                continue
            cheapest, total = np.inf, 0.0
            for a in range(n_actions):
                cheapest = min(cheapest, g[h, s * n_actions + a])
            for a in range(n_actions):
                policy[h, s, a] = np.exp(cheapest - g[h, s * n_actions + a])
                total += policy[h, s, a]
            for a in range(n_actions):
                policy[h, s, a] /= total
            log_out[h, s] = potential[h, s] - cheapest + np.log(total)
            top = max(top, log_out[h, s])
        if h == horizon - 1:
            break
        for s in range(n_states):
            outflow = np.exp(log_out[h, s] - top) if states[h, s] else 0.0
            for a in range(n_actions):
                x[h, s * n_actions + a] = outflow * policy[h, s, a]
        b = min(h, len(p) - 1)
        for t in range(n_states):
            if not states[h + 1, t]:
                continue
            total = 0.0
            for row in range(n_rows):
                total += x[h, row] * p[b, t, row]
            inflow[h + 1, t], shift = total, top
            if total < FAINT:
                shift, total = -np.inf, 0.0
                for row in range(n_rows):
                    term = potential[h, row // n_actions] - g[h, row] + log_p[b, t, row]
                    if term > shift:
                        shift, total = term, total * np.exp(shift - term) + 1.0
                    elif term > -np.inf:
                        total += np.exp(term - shift)
            log_in[h + 1, t] = shift + np.log(total)
