"""Looking inside a run: the terms of its regret, the theorems' bounds and the lemmas as checks."""

from delaylearn.analysis.bounds import (
    exp3_bound,
    ftrl_bound,
    hedge_bound,
    lower_bound,
    oreps_bound,
    sharp_bound,
    sharp_rate,
    uob_reps_bound,
)
from delaylearn.analysis.decomposition import decompose
from delaylearn.analysis.evidence import estimates
from delaylearn.analysis.lemmas import Inequality, adjacent_kl, outstanding, overlap_count
from delaylearn.analysis.recorded import inner
from delaylearn.analysis.term_bounds import term_bounds
from delaylearn.analysis.terms import Terms

__all__ = [
    "Inequality",
    "Terms",
    "adjacent_kl",
    "decompose",
    "estimates",
    "exp3_bound",
    "ftrl_bound",
    "hedge_bound",
    "inner",
    "lower_bound",
    "oreps_bound",
    "outstanding",
    "overlap_count",
    "sharp_bound",
    "sharp_rate",
    "term_bounds",
    "uob_reps_bound",
]
