"""One colour for each thing that has a name. Replays use them too, without Matplotlib."""

from collections.abc import Mapping
from types import MappingProxyType

from delaylearn.analysis.terms import TERM_COLORS

#: The colour of each term, estimator and learner, from the colour-blind-safe palettes of Okabe
#: and Ito and of Paul Tol. Names that are compared in one figure never share a colour.
COLORS: Mapping[str, str] = MappingProxyType(
    {
        **TERM_COLORS,
        "bound": "#777777",
        "standard": "#882255",
        "delay-adapted": "#44AA99",
        "Exp3": "#882255",
        "Hedge": "#E69F00",
        "UOB-FTRL": "#CC79A7",
        "O-REPS": "#0072B2",
        "UOB-REPS": "#009E73",
        "Adaptive O-REPS": "#AA4499",
        "OPPO": "#56B4E9",
        "DAPO": "#332288",
        "uniform": "#999999",
        "greedy": "#D55E00",
        "best": "#000000",
    }
)
