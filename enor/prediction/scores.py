"""Quantiles and scores of an ensemble against the truth."""

from functools import cached_property

import numpy as np

from enor.support.arrays import Array

QUANTILES = (0.025, 0.16, 0.84, 0.975)
_QUIET = 0.01  # share of a load's peak below which a node does not count towards coverage


class Ensemble:
    """Members along the first axis, sorted once for all that follows."""

    def __init__(self, members: Array) -> None:
        self._sorted = np.sort(np.ascontiguousarray(np.moveaxis(members, 0, -1)), axis=-1)
        self.size = len(members)

    @property
    def mean(self) -> Array:
        return self._sorted.mean(axis=-1, dtype=np.float64)

    @property
    def sd(self) -> Array:
        return self._sorted.std(axis=-1).astype(np.float64)

    @cached_property
    def band(self) -> Array:
        """The `QUANTILES`, interpolated linearly, along a new first axis."""
        below, fraction = np.divmod(np.array(QUANTILES) * (self.size - 1), 1)
        low = self._sorted[..., below.astype(int)]
        high = self._sorted[..., np.minimum(below.astype(int) + 1, self.size - 1)]
        return np.moveaxis(low + fraction * (high - low), -1, 0)

    def crps(self, truth: Array) -> Array:
        """Return E|X − truth| − E|X − X′| / 2 under the empirical distribution, at each point."""
        errors = self._sorted - truth[..., None].astype(self._sorted.dtype)
        rank_weights = (2 * np.arange(self.size) + 1 - self.size) / self.size**2
        spread = np.einsum("...m,m->...", errors, rank_weights.astype(errors.dtype))
        return np.abs(errors).mean(axis=-1, dtype=np.float64) - spread

    def coverage_counts(self, truth: Array) -> tuple[Array, Array]:
        """Count, for each load, its moving nodes that lie in the 95% band, and all that move."""
        low, *_, high = self.band
        moving = np.abs(truth) > _QUIET * np.abs(truth).max(axis=-1, keepdims=True)
        return (moving & (low <= truth) & (truth <= high)).sum(axis=-1), moving.sum(axis=-1)


def scores_of(name: str, ensemble: Ensemble, truth: Array) -> dict[str, Array]:
    """Return the scores of the curve `name`, each a number or one for each load or packet."""
    if name == "measured_velocity":
        return {"group_velocity_error": np.abs(ensemble.mean - truth).mean() / truth[0]}
    crps, (covered, moving) = ensemble.crps(truth), ensemble.coverage_counts(truth)
    scores = {f"{name}_coverage": _ratio(covered, moving)}
    if name.startswith("packet"):
        return scores | {f"{name}_relative_crps": _ratio(crps.sum(-1), np.abs(truth).sum(-1))}
    overall = _ratio(covered.sum(), moving.sum())
    return scores | {f"{name}_crps": crps.mean(axis=-1), f"{name}_coverage_overall": overall}


def _ratio(part: Array, whole: Array) -> Array:
    """Divide, giving NaN for a wave that never reaches the interior."""
    return part / np.where(whole > 0, whole, np.nan)
