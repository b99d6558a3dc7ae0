"""The draws of a run as they arrive, and their layout as ArviZ groups."""

import numpy as np
import xarray as xr

from enor.arrays import Array
from enor.calibration.nor import NorProblem
from enor.calibration.posterior import Prior
from enor.mlda.chain import Draws
from enor.prediction.preview import layer_arrays
from enor.settings import Settings


class Trace:
    """Chains run unevenly; only the draws that all of them have reached are ever reported."""

    def __init__(self, settings: Settings, nor: Array) -> None:
        self._problem = NorProblem.of(settings)
        self._nor = nor
        self.tune = settings["sampler.tune"]
        self.total = self.tune + settings["sampler.draws"]
        self.lengths = np.zeros(settings["sampler.chains"], dtype=int)
        shape = (self.lengths.size, self.total)
        theta, levels = (*shape, nor.size + 1), (*shape, 2)
        self.draws = Draws(
            np.zeros(theta), np.zeros(shape), np.zeros(levels, int), np.zeros(levels, int),
            np.zeros(theta), np.zeros(shape),
        )  # fmt: skip

    def add(self, chain: int, new: Draws) -> None:
        stretch = slice(self.lengths[chain], self.lengths[chain] + len(new.x))
        for stored, values in zip(self.draws, new, strict=True):
            stored[chain, stretch] = values
        self.lengths[chain] = stretch.stop

    @property
    def length(self) -> int:
        return int(self.lengths.min())

    @property
    def so_far(self) -> Draws:
        """Of all chains, end to end."""
        return Draws(
            *(values[:, : self.length].reshape(-1, *values.shape[2:]) for values in self.draws)
        )

    @property
    def kept(self) -> slice:
        return slice(self.tune, max(self.length, self.tune))

    @property
    def fine_evaluations(self) -> int:
        return int(self.draws.proposed[..., -1].sum())

    def reported(self, stretch: slice) -> Array:
        """All coefficients and then the other parameters, shape (chains, draws, parameters)."""
        theta, free = self.draws.x[:, stretch], self._nor.size
        return np.concatenate(
            [self._problem.family.coefficients(theta[..., :free]), theta[..., free:]], axis=-1
        )

    def as_tree(self, prior: Prior | None) -> xr.DataTree:
        groups = {"constant_data": self._constants(prior)}
        for prefix, stretch in (("", self.kept), ("warmup_", slice(min(self.length, self.tune)))):
            groups[f"{prefix}posterior"], groups[f"{prefix}sample_stats"] = self._groups(stretch)
        return xr.DataTree.from_dict(groups)

    def _groups(self, stretch: slice) -> tuple[xr.Dataset, xr.Dataset]:
        values, per_draw = self.reported(stretch), ("chain", "draw")
        coords = {"chain": np.arange(values.shape[0]), "draw": np.arange(values.shape[1])}
        posterior = xr.Dataset(
            {
                "C": ((*per_draw, "coefficient"), values[..., :-1]),
                "ln_sigma_gp": (per_draw, values[..., -1]),
            },
            coords=coords | {"coefficient": np.arange(self._problem.degree + 1)},
        )
        proposed, accepted = self.draws.proposed[:, stretch], self.draws.accepted[:, stretch]
        statistics = {
            "accepted": accepted[..., -1] > 0,
            "lp": self.draws.log_density[:, stretch],
            "coarse_acceptance": accepted[..., 0] / proposed[..., 0],
        }
        return posterior, xr.Dataset(
            {name: (per_draw, value) for name, value in statistics.items()}, coords=coords
        )

    def _constants(self, prior: Prior | None) -> xr.Dataset:
        specimen = self._problem.training.specimen
        constants = xr.Dataset(
            {
                "C_nor": ("coefficient", self._problem.family.coefficients(self._nor)),
                "dx": specimen.grid.dx,
                "horizon": specimen.grid.horizon,
                "c0": self._problem.family.long_wave.speed,
                "curvature": self._problem.family.long_wave.curvature,
                **layer_arrays(specimen.bar),
            },
            coords={"coefficient": np.arange(self._problem.degree + 1)},
        )
        if prior is not None:
            constants["ln_sigma_gp_bounds"] = ("bound", [prior.box.lower[-1], prior.box.upper[-1]])
        return constants
