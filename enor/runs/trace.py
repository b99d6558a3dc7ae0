"""The draws of a run as they arrive, and their layout as ArviZ groups."""

import numpy as np
import xarray as xr

from enor.arrays import Array
from enor.calibration.nor import NorProblem
from enor.calibration.parameters import scalar_names
from enor.calibration.posterior import Prior
from enor.mlda.chain import Draws
from enor.prediction.preview import layer_arrays
from enor.runs.draws import draw_count, thetas
from enor.settings import Settings
from enor.settings.scaling import table_of


class Trace:
    """Chains run unevenly; only the draws that all of them have reached are ever reported."""

    def __init__(self, settings: Settings, nor: Array) -> None:
        self._problem = NorProblem.of(settings)
        self._settings, self._nor, self._scalars = settings, nor, scalar_names(settings)
        self.tune = settings["sampler.tune"]
        self.total = self.tune + settings["sampler.draws"]
        self.lengths = np.zeros(settings["sampler.chains"], dtype=int)
        shape = (self.lengths.size, self.total)
        theta, levels = (*shape, nor.size + len(self._scalars)), (*shape, 2)
        self.draws = Draws(
            np.zeros(theta), np.zeros(shape), np.zeros(levels, int), np.zeros(levels, int),
            np.zeros(theta), np.zeros(shape),
        )  # fmt: skip

    def add(self, chain: int, new: Draws) -> None:
        stretch = slice(self.lengths[chain], self.lengths[chain] + len(new.x))
        for stored, values in zip(self.draws, new, strict=True):
            stored[chain, stretch] = values
        self.lengths[chain] = stretch.stop

    def adopt(self, stored: xr.DataTree) -> None:
        """Take over the kept draws of an earlier attempt, after the burn-in has been made again."""
        count, statistics = (min(draw_count(stored), self.total - self.tune), stored["sample_stats"].dataset)
        stretch = slice(self.tune, self.tune + count)
        self.draws.x[:, stretch] = thetas(self._settings, stored)[:, :count]
        self.draws.log_density[:, stretch] = statistics["lp"][:, :count]
        steps = self._settings["sampler.subchain"]
        self.draws.proposed[:, stretch, 0] = steps
        self.draws.proposed[:, stretch, 1] = statistics["evaluated"][:, :count]
        self.draws.accepted[:, stretch, 0] = np.rint(statistics["coarse_acceptance"][:, :count] * steps)
        self.draws.accepted[:, stretch, 1] = statistics["accepted"][:, :count]
        self.lengths[:] = stretch.stop

    @property
    def length(self) -> int:
        return int(self.lengths.min())

    @property
    def so_far(self) -> Draws:
        """Of all chains, end to end."""
        return Draws(*(values[:, : self.length].reshape(-1, *values.shape[2:]) for values in self.draws))

    @property
    def fine_evaluations(self) -> int:
        return int(self.draws.proposed[..., -1].sum())

    def as_tree(self, prior: Prior | None) -> xr.DataTree:
        groups = {"constant_data": self._constants(prior)}
        kept = slice(self.tune, max(self.length, self.tune))
        for prefix, stretch in (("", kept), ("warmup_", slice(min(self.length, self.tune)))):
            groups[f"{prefix}posterior"], groups[f"{prefix}sample_stats"] = self._groups(stretch)
        return xr.DataTree.from_dict(groups)

    def _groups(self, stretch: slice) -> tuple[xr.Dataset, xr.Dataset]:
        theta, free, per_draw = self.draws.x[:, stretch], self._nor.size, ("chain", "draw")
        coords = {"chain": np.arange(theta.shape[0]), "draw": np.arange(theta.shape[1])}
        matrix, offset = self._problem.family.elimination
        # Not BLAS, whose rounding may depend on how many draws there are.
        coefficients = np.einsum("cdf,fm->cdm", theta[..., :free], matrix) + offset
        posterior = xr.Dataset(
            {"C": ((*per_draw, "coefficient"), coefficients)}
            | {name: (per_draw, theta[..., free + i]) for i, name in enumerate(self._scalars)},
            coords=coords | {"coefficient": np.arange(self._problem.degree + 1)},
        )
        proposed, accepted = self.draws.proposed[:, stretch], self.draws.accepted[:, stretch]
        statistics = {
            "accepted": accepted[..., -1] > 0,
            "evaluated": proposed[..., -1] > 0,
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
        constants.attrs["settings"] = self._settings.to_toml()
        if self._settings["bar.microstructure"] == "table":
            for name, (value, unit) in table_of(self._settings).scales().items():
                constants[f"scale_{name}"] = ((), value, {"unit": unit})
        if prior is not None:
            constants["prior_sd"] = prior.sd
            for i, name in enumerate(self._scalars, start=self._nor.size):
                constants[f"{name}_bounds"] = ("bound", [prior.box.lower[i], prior.box.upper[i]])
        return constants
