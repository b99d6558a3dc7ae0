"""Layered materials and the finite bars cut from them."""

from dataclasses import dataclass

import numpy as np

from enor.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Bar:
    """Layers from left to right, covering [-length/2, length/2] exactly."""

    thickness: Array
    modulus: Array
    density: Array
    loss: Array | None = None  # 1/Q of each layer, if any has one
    q_frequency: float = 0.0  # at which the moduli of lossy layers hold

    @property
    def losses(self) -> Array:
        return np.zeros(self.thickness.size) if self.loss is None else self.loss

    @property
    def length(self) -> float:
        return float(self.thickness.sum())

    @property
    def edges(self) -> Array:
        """Positions of both ends and every interface, shape (layers + 1,)."""
        return np.concatenate([[0.0], np.cumsum(self.thickness)]) - self.length / 2

    @property
    def travel_time(self) -> Array:
        return self.thickness * np.sqrt(self.density / self.modulus)

    @property
    def impedance(self) -> Array:
        return np.sqrt(self.density * self.modulus)

    def arrival_time(self, x: Array) -> Array:
        """Return when the front of a wave from the left end reaches each position."""
        return np.asarray(np.interp(x, self.edges, np.append(0, np.cumsum(self.travel_time))))


@dataclass(frozen=True)
class Material:
    """A repeating cell of layers, each thickness scaled by a factor uniform in 1 ± disorder."""

    thickness: tuple[float, ...]
    modulus: tuple[float, ...]
    density: tuple[float, ...]
    disorder: float = 0.0
    is_stack: bool = False  # too many layers to a repeat for a wave to feel the period
    pairs_neighbours: bool = False  # whether a stack's mean cell has the contrast between layers that touch
    loss: tuple[float, ...] = ()  # 1/Q of each layer; none if it is lossless
    q_frequency: float = 0.0

    @property
    def is_periodic(self) -> bool:
        return self.disorder == 0 and not self.is_stack

    @property
    def mean_loss(self) -> float:
        """The 1/Q of long waves, whose energy lies in each layer in proportion to its compliance."""
        rows = self.repeat
        return float(np.average(rows.losses, weights=rows.thickness / rows.modulus))

    @property
    def repeat(self) -> Bar:
        loss = np.array(self.loss) if self.loss else None
        return Bar(
            np.array(self.thickness), np.array(self.modulus), np.array(self.density), loss, self.q_frequency
        )

    @property
    def mean_cell(self) -> Bar:
        """The cell; for a stack, two layers with its c₀, the means of its harder and of its softer half."""
        rows = self.repeat
        if not self.is_stack:
            return rows
        halves, count = np.array_split(np.argsort(-rows.impedance, kind="stable"), 2), rows.thickness.size
        if self.pairs_neighbours:
            # A slow drift disperses no wave as a cell does. Each layer is in two pairs, so c₀ stays exact.
            own, following = np.arange(count), np.roll(np.arange(count), -1)
            is_harder = rows.impedance >= rows.impedance[following]
            halves, count = (
                [np.where(is_harder, own, following), np.where(is_harder, following, own)],
                2 * count,
            )
        length, compliance, mass, lossy_compliance = (
            np.array([(rows.thickness * values)[half].sum() for half in halves])
            for values in (1, 1 / rows.modulus, rows.density, rows.losses / rows.modulus)
        )
        loss = lossy_compliance / compliance if self.loss else None
        return Bar(length * 2 / count, length / compliance, mass / length, loss, self.q_frequency)

    def bar(self, length: float, seed: int = 0) -> Bar:
        """Cut a bar. A longer bar of the same seed starts with the same layers."""
        cell = self.repeat
        rng = np.random.default_rng(seed)
        repeats = int(length / cell.length) + 2
        thickness = np.empty(0)
        while thickness.sum() < length:
            mean = np.tile(cell.thickness, repeats)
            thickness = np.append(thickness, mean * (1 + self.disorder * rng.uniform(-1, 1, mean.size)))
        right_edges = np.cumsum(thickness)
        # The tolerance keeps rounding from leaving a sliver of a layer at the end.
        count = int(np.searchsorted(right_edges, length * (1 - 1e-10))) + 1
        thickness = thickness[:count]
        thickness[-1] = length - thickness[:-1].sum()
        modulus, density = np.resize(cell.modulus, count), np.resize(cell.density, count)
        loss = np.resize(self.loss, count) if self.loss else None
        return Bar(thickness, modulus, density, loss, self.q_frequency)


PAPER_MATERIAL = Material(thickness=(0.2, 0.2), modulus=(1.0, 0.25), density=(1.0, 1.0))
