"""For fixed potentials, each row's next-state distribution p and its price g.

In a box, p = clip(scale * w * exp(-V), lower, upper), with the scale that makes p sum to 1, and
g = sum of p (log p - log w + V). An entry that is not clipped is called free.
"""

import numpy as np

from delaylearn.geometry.newton.layout import LOG_LOWER, LOG_UPPER, LOWER, TIGHT, UPPER
from delaylearn.model.arrays import Bools, Floats
from delaylearn.model.compiled import inner_kernel

_PASSES = 8
# Below this much free probability, or above this scale, plain arithmetic loses the small entries.
_MIN_FREE = 1e-4
_MAX_SCALE = 1e100


@inner_kernel
def price_known_rows(log_w: Floats, p: Floats, rows: Bools, potential: Floats, g: Floats) -> None:
    """With known transitions, g = -log w + p . V."""
    horizon, n_rows = rows.shape
    for h in range(horizon):
        b = min(h, len(p) - 1)
        for row in range(n_rows):
            g[h, row] = -log_w[h, 0, row] if rows[h, row] else np.inf
        for t in range(p.shape[1]):
            ahead = potential[h + 1, t]
            for row in range(n_rows):
                g[h, row] += p[b, t, row] * ahead


@inner_kernel
def solve_box_rows(
    steps: int,
    log_w: Floats,
    weights: Floats,
    peak: Floats,
    bounds: Floats,
    rows: Bools,
    potential: Floats,
    stretch: Floats,
    p: Floats,
    log_p: Floats,
    free: Floats,
    g: Floats,
    scratch: Floats,
) -> None:
    """Fill in p, log p, free (1 or 0) and g for the first `steps` steps.

    All rows of a step search for their scale together, in plain arithmetic. The few for which that
    is unsafe are then solved in logarithms. `stretch` keeps each scale, relative to the scale
    without clipping, as the next call's first guess. `scratch` has shape (5 or more, SA).
    """
    _, n_states, n_rows = log_w.shape
    tilt, mass, scale, total, loose = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    for h in range(steps):
        shift = np.inf
        for t in range(n_states):
            shift = min(shift, potential[h + 1, t])
        for row in range(n_rows):
            mass[row] = 0.0
        for t in range(n_states):
            factor = tilt[t] = np.exp(shift - potential[h + 1, t])
            for row in range(n_rows):
                mass[row] += weights[h, t, row] * factor
        for row in range(n_rows):
            scale[row] = min(stretch[h, row] / mass[row], _MAX_SCALE)

        for attempt in range(_PASSES):
            for row in range(n_rows):
                total[row] = loose[row] = 0.0
            for t in range(n_states):
                factor = tilt[t]
                for row in range(n_rows):
                    raw = scale[row] * weights[h, t, row] * factor
                    clipped = min(max(raw, bounds[LOWER, h, t, row]), bounds[UPPER, h, t, row])
                    total[row] += clipped
                    loose[row] += raw if raw == clipped else 0.0
            if attempt == _PASSES - 1:
                break
            pending = 0
            for row in range(n_rows):
                missing = 1.0 - total[row]
                if rows[h, row] and abs(missing) > TIGHT:
                    pending += 1  # A Newton step on a piecewise linear sum, kept within reason.
                    growth = min(max(1.0 + missing / loose[row], 0.3), 4.0)
                    scale[row] = min(scale[row] * growth, _MAX_SCALE)
            if pending == 0:
                break

        level = mass  # The logarithm of the scale, with the row's and the step's shifts undone.
        for row in range(n_rows):
            stretch[h, row] = min(max(scale[row] * mass[row], 1e-6), 1e6)
            level[row] = np.log(scale[row]) - peak[h, row] + shift if rows[h, row] else 0.0
            g[h, row] = 0.0
        for t in range(n_states):
            factor, ahead = tilt[t], potential[h + 1, t]
            for row in range(n_rows):
                raw = scale[row] * weights[h, t, row] * factor
                p[h, t, row] = min(max(raw, bounds[LOWER, h, t, row]), bounds[UPPER, h, t, row])
                free[h, t, row] = 1.0 if raw == p[h, t, row] else 0.0
            for row in range(n_rows):
                score = log_w[h, t, row] - ahead
                value = max(level[row] + score, bounds[LOG_LOWER, h, t, row])
                value = min(value, bounds[LOG_UPPER, h, t, row])
                log_p[h, t, row] = value
                g[h, row] += p[h, t, row] * (value - score) if p[h, t, row] > 0.0 else 0.0
        for row in range(n_rows):
            settled = abs(1.0 - total[row]) <= TIGHT and loose[row] > _MIN_FREE
            if not rows[h, row]:
                g[h, row] = np.inf
            elif not (settled and scale[row] < _MAX_SCALE):
                g[h, row] = _solve_in_logs(h, row, log_w, bounds, potential, p, log_p, free)


@inner_kernel
def _solve_in_logs(
    h: int,
    row: int,
    log_w: Floats,
    bounds: Floats,
    potential: Floats,
    p: Floats,
    log_p: Floats,
    free: Floats,
) -> float:
    """Solve one row exactly, whatever the size of its weights. Returns its price.

    The row's sum rises with the level (the logarithm of the scale), with a kink wherever an entry
    meets a bound. Bounds that add up to exactly 1 make it flat at 1. The lowest such level is
    taken, since any higher one would inflate the entries that are too small to show in the sum.
    """
    n_states = log_w.shape[1]
    score = log_p[h, :, row]  # Borrowed until the level is known.
    for t in range(n_states):
        score[t] = log_w[h, t, row] - potential[h + 1, t]
    below, above = -np.inf, np.inf
    for kink in range(2 * n_states):
        level = bounds[LOG_LOWER + kink % 2, h, kink // 2, row] - score[kink // 2]
        if not below < level < above:
            continue
        total = 0.0
        for t in range(n_states):
            if score[t] == -np.inf:
                continue
            if level <= bounds[LOG_LOWER, h, t, row] - score[t]:
                total += bounds[LOWER, h, t, row]
            elif level >= bounds[LOG_UPPER, h, t, row] - score[t]:
                total += bounds[UPPER, h, t, row]
            else:
                total += np.exp(level + score[t])
        if total >= 1.0 - TIGHT:
            above = level
        else:
            below = level

    # No kink lies between `below` and `above`, so there the free entries share what is left.
    left, top = 1.0, -np.inf
    for t in range(n_states):
        free[h, t, row] = 0.0
        if score[t] == -np.inf or bounds[LOG_LOWER, h, t, row] - score[t] >= above:
            p[h, t, row] = bounds[LOWER, h, t, row]
        elif bounds[LOG_UPPER, h, t, row] - score[t] <= below:
            p[h, t, row] = bounds[UPPER, h, t, row]
        else:
            p[h, t, row], free[h, t, row], top = 0.0, 1.0, max(top, score[t])
        left -= p[h, t, row]
    share = np.float64(0.0)  # It may stay 0, and plain Python would refuse to divide by 0.0.
    for t in range(n_states):
        if free[h, t, row]:
            p[h, t, row] = np.exp(score[t] - top)
            share += p[h, t, row]
    scale = max(left, 1e-300) / share
    log_scale, price = np.log(scale), 0.0
    for t in range(n_states):
        if free[h, t, row]:
            p[h, t, row] *= scale
            value = log_scale + (score[t] - top)
        else:
            at_lower = p[h, t, row] == bounds[LOWER, h, t, row]
            value = bounds[LOG_LOWER if at_lower else LOG_UPPER, h, t, row]
        if p[h, t, row] > 0.0:
            price += p[h, t, row] * (value - score[t])
        log_p[h, t, row] = value
    return price
