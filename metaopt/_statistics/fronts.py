"""How good a front is, beside the others that were found for the same instance. All objectives are costs here."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from metaopt._memory import Floats

#: Where the hypervolume ends, in each scaled objective. It lies beyond 1, so that a front's ends count.
REFERENCE = 1.1
#: With more objectives than this, the exact hypervolume of a full front can take hours, so it is estimated.
MOST_EXACT = 5


class Scaling:
    """Puts the reference front, which is the points that no other of these fronts dominates, between 0 and 1."""

    def __init__(self, fronts: Sequence[Floats]) -> None:
        import moocore

        points = np.vstack(fronts)
        reference = points[moocore.is_nondominated(points)]
        self.best: Floats = reference.min(axis=0)
        # Where the reference front has one value, the range of all points serves, and failing that any.
        worst = np.where(np.ptp(reference, axis=0) > 0, reference.max(axis=0), points.max(axis=0))
        self.worst: Floats = np.where(worst > self.best, worst, self.best + np.maximum(np.abs(self.best), 1.0))
        self.reference = self.scaled(reference)

    def scaled(self, front: Floats) -> Floats:
        return (front - self.best) / (self.worst - self.best)

    def hypervolume(self, front: Floats) -> float:
        """The volume that the front dominates, up to the reference point (Zitzler and Thiele)."""
        import moocore

        points, corner = self.scaled(front), np.full(len(self.best), REFERENCE)
        if not len(points := points[(points < corner).all(axis=1)]):
            return 0.0
        if len(corner) > MOST_EXACT:
            return float(moocore.hv_approx(points, ref=corner, nsamples=2**16, method="DZ2019-HW"))
        return float(moocore.hypervolume(points, ref=corner))

    def igd_plus(self, front: Floats) -> float:
        """The mean, over the reference front, of how far the nearest point falls short (Ishibuchi and others)."""
        import moocore

        return float(moocore.igd_plus(self.scaled(front), ref=self.reference))


def attained(fronts: Sequence[Floats], runs: int) -> Floats:
    """For two objectives: the corners of what at least so many of the fronts dominate, from left to right."""
    import moocore

    sets = np.repeat(np.arange(1, len(fronts) + 1), [len(front) for front in fronts])
    # Half a run less, so that rounding cannot ask for one more.
    corners: Floats = moocore.eaf(np.vstack(fronts), sets, percentiles=[100 * (runs - 0.5) / len(fronts)])[:, :2]
    return corners[np.argsort(corners[:, 0])]
