"""One learner's projections onto one known MDP, each helped by the work of those before."""

from delaylearn.geometry.projection import Projection, project_logs
from delaylearn.geometry.sparse.solve import KeptFactors
from delaylearn.model.arrays import Floats
from delaylearn.model.mdp import MDP


class Projector:
    """Projects log-weights onto the occupancy measures of `mdp`.

    On a large sparse MDP it keeps the solver's factors between calls. They change the last digits
    of an answer, so each run makes its own projector and shares it with no other.
    """

    def __init__(self, mdp: MDP, solver: str = "newton") -> None:
        self._mdp, self._solver, self._kept = mdp, solver, KeptFactors()

    def project(
        self, log_weights: Floats, start: Floats | None = None, barrier: float = 0.0
    ) -> Projection:
        """The projection of exp(`log_weights`), (H, S, A). See `project_logs` for the rest."""
        return project_logs(log_weights, self._mdp, self._solver, start, self._kept, barrier)
