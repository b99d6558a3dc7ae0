"""The one declaration behind the widgets, TOML files, `--set`, the URL and the reference page."""

# fmt: off

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, cast

import param

from enor.settings.kinds import (
    Choice,
    Count,
    Kind,
    Length,
    Numbers,
    Paths,
    Real,
    Recorded,
    Rows,
    Spacing,
    Span,
    Text,
    Units,
)

_SEEDS = (0, 2**32 - 1)
_AUTO = ("auto",)


class Section(param.Parameterized):
    title: ClassVar[str]


class BarSettings(Section):
    title = "The bar"

    microstructure = Choice(
        objects=["periodic", "random", "table"],
        label="Microstructure",
        doc="Layers of one thickness, layers that each draw their own, or your own table.",
    )
    disorder = Real(
        0.5, bounds=(0, 1), inclusive_bounds=(True, False), step=0.1, label="Disorder D",
        doc="A random layer's thickness is uniform between (1 − D) and (1 + D) times the layer size.",
    )
    seed = Count(
        0, bounds=_SEEDS, label="Bar seed", doc="Picks one random bar out of all that share a D."
    )
    layer_size = Real(
        0.2, bounds=(0.01, 10), step=0.05, label="Layer size b", doc="The mean thickness of a layer."
    )
    e1 = Real(
        1.0, bounds=(0.001, 1000), step=0.1, label="Modulus E₁",
        doc="Young's modulus of the first material, which is at the left end.",
    )
    e2 = Real(
        0.25, bounds=(0.001, 1000), step=0.05, label="Modulus E₂",
        doc="Young's modulus of the second material.",
    )
    length = Real(
        20.0, bounds=(1, 2000), step=1, label="Bar length L",
        doc="The length of the bar on which the model is trained.",
    )
    table = Text(
        "", label="Layer table",
        doc="The path of a layer table or a LAS file. Naming one selects it, and reads it into bar.layers.",
    )
    columns = Text(
        "", label="Columns",
        doc="Headings that the reader does not know, as in thickness: h; density: none.",
    )
    depth = Span(
        "longest", words=("longest",), bounds=(-1e7, 1e7), counts=(2, 2), label="Depths",
        doc="The stretch of a well log to use, in the log's own unit; longest is the longest valid one.",
    )
    layers = Rows(
        (), label="Layers",
        doc="The table's rows of thickness, modulus and density, which are stored with a run.",
    )
    layer_units = Units(
        ("", "", ""), label="Layer units", doc="The units that the table's header names."
    )
    notes = Text("", label="What was read", doc="How the table was read, in words. It is stored with a run.")


class DataSettings(Section):
    title = "A wave record"

    file = Paths(
        (), label="Wave record",
        doc="The path of a wave record, or several. Naming one selects it in place of the bar.",
    )
    variable = Text("", label="Variable", doc="The array that is the record, if the file has several.")
    dx = Spacing(
        "", label="Position step", doc="The distance between positions, such as 0.5mm, if the file lacks it."
    )
    dt = Spacing("", label="Time step", doc="The time between samples, such as 0.1us, if the file lacks it.")
    time_axis = Choice(
        objects=["auto", "rows", "columns"], label="Time axis",
        doc="Whether the rows or the columns of a bare matrix are the times; auto takes the more numerous.",
    )
    record = Recorded(
        "", label="Record", doc="The digest of the record that was read, which is stored with a run."
    )


class ModelSettings(Section):
    title = "The model and its likelihood"

    error = Choice(
        objects=["embedded", "additive"], label="Model error",
        doc="A field embedded in the kernel (ENOR), or independent noise added to the output (BNOR).",
    )
    embedding = Choice(
        objects=["midpoint", "series"], label="Embedding",
        doc="The field scales each bond at its midpoint, as in the paper, or is a compliance in series along it.",
    )
    covariance = Choice(
        objects=["exponential", "matern32", "matern52", "squared_exponential"], label="Covariance",
        doc="How the field's correlation falls with distance, from the paper's rough field to the smoothest.",
    )
    own_error = Text(
        "", label="Own error model",
        doc="The name of the error model or covariance that was given in Python as error=. It is stored with a run.",
    )
    field_shape = Choice(
        objects=["plain", "layers"], label="Field's shape",
        doc="With layers, the field echoes short waves as a random bar's layers do, and follows a long table's drift.",
    )
    dispersion_error = Choice(
        objects=["none", "fitted"], label="Dispersion error",
        doc="A second error, of the kernel itself: the same all along the bar, and different at each frequency.",
    )
    prior_centre = Choice(
        objects=["own_bar", "mean_cell"], label="Prior centre",
        doc="The NOR kernel is fitted to this bar, or to the periodic bar of its mean cell, which has no accidents.",
    )
    short_waves = Choice(
        objects=["fitted", "lifted"], label="Short waves",
        doc="Waves shorter than two cells keep the frequency that NOR gives them, or are lifted above the band stop.",
    )
    l_gp = Length(
        10.0, words=("infer", "auto"), bounds=(0.01, 10_000), step=1, label="Correlation length l_gp",
        doc="How far the model-error field stays alike; infer finds it from the waves, and auto from the layers.",
    )
    l_gp_bounds = Numbers(
        "auto", words=_AUTO, bounds=(0.01, 10_000), counts=(2, 2), label="Bounds on l_gp",
        doc="The log-uniform prior on an inferred l_gp; auto is L/128 to 2L.",
    )
    ensemble = Count(
        16, bounds=(2, 1024), step=2, label="Ensemble K",
        doc="How many realisations of the field each likelihood evaluation solves.",
    )
    seed = Count(
        0, bounds=_SEEDS, label="Ensemble seed",
        doc="Picks the fixed realisations of the field that define the likelihood.",
    )
    epsilon = Real(
        0.1, words=_AUTO, bounds=(0.0001, 1000), step=0.05, label="Tolerance ε",
        doc="The ABC tolerance: smaller values narrow the posterior; auto follows the size of the misfit.",
    )
    gamma = Real(
        1.25, bounds=(0.01, 100), step=0.25, label="Spread factor γ",
        doc="The model's standard deviation is fitted to γ times its error.",
    )
    prior_sd = Real(
        0.1, bounds=(0.0001, 100), step=0.05, label="Prior sd σ̂",
        doc="The prior's standard deviation of each free coefficient about the NOR kernel.",
    )
    sigma_bounds = Numbers(
        "wide", words=("wide", "matched"), bounds=(-20, 3), counts=(2, 2), label="Bounds on ln σ_gp",
        doc="The uniform prior on ln σ_gp: wide is ±1.5 about its start, matched is the paper's step 2a.",
    )
    degree = Count(
        24, bounds=(2, 64), label="Degree M", doc="The degree of the kernel's Bernstein polynomial."
    )
    regularisation = Real(
        1e-7, words=_AUTO, bounds=(1e-12, 1), step=1e-7, label="Regularisation λ",
        doc="The weight of the coefficients' squared norm in the NOR fit; auto is 1e-9, or 1e-11 for a narrow gap.",
    )
    kl_energy = Real(
        0.9, bounds=(0.1, 0.999), step=0.01, label="KL energy",
        doc="The share of the field's variance that its Karhunen–Loève modes must hold.",
    )
    rules = Count(
        2, bounds=(1, 2), label="Rules",
        doc="Runs stored in format 1 keep rules 1 where it matters: auto goes in powers of two, and infer uses ABC.",
    )


class SamplerSettings(Section):
    title = "The sampler"

    method = Choice(
        objects=["mlda", "single"], label="Method",
        doc="Multilevel delayed acceptance, or PyMC's DEMetropolisZ on the fine level alone.",
    )
    coarse = Choice(
        objects=["quadratic", "stepwise"], label="Coarse level",
        doc="The cheap density that screens proposals before the fine model sees them.",
    )
    base = Choice(
        objects=["direct", "random_walk", "demetropolisz"], label="Base step",
        doc="One direct draw from the coarse level, or the Metropolis step of a subchain on it.",
    )
    prior_draws = Count(
        100, bounds=(4, 10_000), step=50, label="Prior draws N₀",
        doc="How many draws from the prior correct the stepwise level's mean and variance.",
    )
    chains = Count(
        4, bounds=(2, 64), label="Chains",
        doc="Independent chains, started far apart; R̂ checks that they agree.",
    )
    stop = Choice(
        objects=["converged", "draws"], label="Stop at",
        doc="The chains stop once R̂ and ESS are good enough, or at the number of draws. Setting that selects it.",
    )
    draws = Count(
        1000, bounds=(10, 100_000), step=100, label="Draws",
        doc="Draws kept from each chain after the burn-in; the most, if the chains stop once converged.",
    )
    tune = Count(
        30, bounds=(0, 100_000), step=20, label="Burn-in",
        doc="Early draws of each chain that tune the sampler and are then set aside.",
    )
    subchain = Count(
        500, bounds=(1, 100_000), step=100, label="Subchain",
        doc="Steps on the coarse level behind each proposal to the fine level. Setting it selects a random walk.",
    )
    seed = Count(
        0, bounds=_SEEDS, label="Sampler seed",
        doc="Picks the random numbers of the chains and the predictions.",
    )


class GridSettings(Section):
    title = "The grid"

    dx = Real(
        "auto", words=_AUTO, bounds=(0.001, 10), step=0.01, label="Node spacing Δx",
        doc="The distance between the nonlocal model's nodes; auto is 0.05 on the paper's bars.",
    )
    dt = Real(
        "auto", words=_AUTO, bounds=(1e-6, 100), step=0.01, label="Time step Δt",
        doc="The nonlocal model's time step; auto is 0.02 on the paper's bars.",
    )
    horizon = Real(
        "auto", words=_AUTO, bounds=(0.01, 100), step=0.1, label="Horizon δ",
        doc="The distance beyond which points no longer interact; auto is set by the next setting.",
    )
    horizon_cells = Real(
        3.0, words=_AUTO, bounds=(1, 20), step=1, label="Horizon in cells",
        doc="How many cells an auto horizon spans; three make the paper's 1.2. auto is 6, or 10 for a narrow gap.",
    )


class TrainingSettings(Section):
    title = "The training loads"

    sources = Numbers(
        tuple(float(k) for k in range(1, 21)), bounds=(0.1, 1000), counts=(0, 256), label="Sources k",
        doc="One oscillating body force for each k, wider as k grows.",
    )
    ramps = Numbers(
        tuple(round(0.35 * i, 2) for i in range(1, 12)), bounds=(0.01, 20), counts=(0, 256),
        label="Ramped waves ω",
        doc="One plane wave for each frequency, scaled with the bar's band stop.",
    )
    window = Real(
        "auto", words=_AUTO, bounds=(1e-4, 10_000), step=0.5, label="Window",
        doc="How long the model follows each training load; auto is 2 on the paper's bars.",
    )
    ramp_start = Real(
        "auto", words=_AUTO, bounds=(0, 100_000), step=1, label="Window start for waves",
        doc="When the ramped waves' window opens; auto is 15 on the paper's bars.",
    )
    duration = Real(
        1.0, bounds=(0.25, 16), step=1, label="Duration factor",
        doc="Multiplies the window and its start, where they are auto.",
    )
    bars = Choice(
        objects=["one", "several"], label="Training bars",
        doc="All loads act on one random bar, or each on its own bar of the same material.",
    )
    data = Choice(
        objects=["point", "cell_average", "smooth"], label="Training data",
        doc="The displacement at each node, or averaged over one cell once or (smooth) twice, to remove its ripple.",
    )
    weights = Choice(
        objects=["absolute", "relative"], label="Load weights",
        doc="Whether the likelihood counts each load's misfit as it is, or relative to the load's size.",
    )


class PredictionSettings(Section):
    title = "The predictions"

    packets = Numbers(
        "auto", words=("auto",), bounds=(0.01, 20), counts=(1, 16), label="Packet frequencies ω",
        doc="Scaled with the band stop; auto is 2, 3.9, 5 on a periodic bar and 1, 2, 3, 4 on a random one.",
    )
    time = Real(
        "auto", words=_AUTO, bounds=(0.001, 100_000), step=10, label="Packet time",
        doc="The time at which the packets are shown and scored; auto is 100 on the paper's bars.",
    )
    length = Real(
        "auto", words=_AUTO, bounds=(1, 20_000), step=10, label="Packet bar length",
        doc="The length of the bar along which the packets travel; auto is 266.6 on the paper's bars.",
    )
    corrector = Choice(
        objects=["none", "first", "second"], label="Corrector",
        doc="The order to which the ripple within each cell is added back to a prediction.",
    )
    layers = Choice(
        objects=["known", "unknown"], label="Packet bar's layers",
        doc="Whether the packets' collar and ripple come from their own bar, or from its material alone.",
    )
    small_errors = Choice(
        objects=["none", "fitted"], label="Small errors",
        doc="Whether a periodic bar's bands also hold the corrector's and the grid's errors on the training loads.",
    )
    track_length = Count(
        400, bounds=(40, 2000), step=100, label="Track length",
        doc="The length, on the paper's bars, over which packets measure the group velocity.",
    )
    track_members = Count(
        24, bounds=(0, 1000), step=8, label="Track realisations",
        doc="How many realisations the measuring packets are sent through; 0 leaves them out.",
    )
    members = Count(
        200, bounds=(2, 10_000), step=50, label="Realisations",
        doc="How many posterior draws, each with a fresh field, make the bands and scores.",
    )


SECTIONS: dict[str, type[Section]] = {
    "bar": BarSettings,
    "data": DataSettings,
    "model": ModelSettings,
    "sampler": SamplerSettings,
    "grid": GridSettings,
    "training": TrainingSettings,
    "prediction": PredictionSettings,
}

PARAMETERS: dict[str, Kind] = {
    f"{section}.{name}": cast(Kind, parameter)
    for section, declared in SECTIONS.items()
    for name, parameter in declared.param.objects().items()
    if name != "name"
}


def _has(key: str, *values: str) -> Callable[[Mapping[str, Any]], bool]:
    return lambda settings: settings[key] in values and applies(key, settings)


_EMBEDDED, _MULTILEVEL = _has("model.error", "embedded"), _has("sampler.method", "mlda")
_APPLIES_WHEN: dict[str, Callable[[Mapping[str, Any]], bool]] = {
    **dict.fromkeys(("bar.disorder", "bar.seed"), _has("bar.microstructure", "random")),
    **dict.fromkeys(
        ("bar.layer_size", "bar.e1", "bar.e2"), _has("bar.microstructure", "periodic", "random")
    ),
    **dict.fromkeys(
        ("bar.table", "bar.columns", "bar.depth", "bar.layers", "bar.layer_units", "bar.notes"),
        _has("bar.microstructure", "table"),
    ),
    **dict.fromkeys(
        ("model.l_gp", "model.ensemble", "model.seed", "model.epsilon", "model.gamma"), _EMBEDDED
    ),
    **dict.fromkeys(("model.sigma_bounds", "model.embedding", "model.dispersion_error"), _EMBEDDED),
    "model.covariance": lambda s: _EMBEDDED(s) and not s["model.own_error"],
    "model.field_shape": _has("model.embedding", "series"),
    "training.bars": _has("bar.microstructure", "random"),
    "grid.horizon_cells": _has("grid.horizon", "auto"),
    "training.duration": lambda s: "auto" in (s["training.window"], s["training.ramp_start"]),
    "model.l_gp_bounds": _has("model.l_gp", "infer"),
    "model.kl_energy": lambda s: (
        _has("model.embedding", "midpoint")(s) and _has("model.covariance", "exponential")(s)
        and s["model.l_gp"] != "infer"
    ),
    "sampler.base": _MULTILEVEL,
    "sampler.subchain": _has("sampler.base", "random_walk", "demetropolisz"),
    "sampler.coarse": lambda s: _MULTILEVEL(s) and _EMBEDDED(s),
    "sampler.prior_draws": lambda s: (
        _has("sampler.coarse", "stepwise")(s) or _has("model.sigma_bounds", "matched")(s)
    ),
}


# A record sets its own grid and windows, and has no layers to send packets through.
_OF_BARS_ALONE = {
    "bar.microstructure", "bar.length", "grid.dx", "grid.dt", "model.prior_centre", "model.short_waves",
    "model.field_shape",
    *(key for key in PARAMETERS if key.startswith(("training.", "prediction."))),
} - {"prediction.members", "training.weights"}


def applies(key: str, values: Mapping[str, Any]) -> bool:
    """Tell whether the setting has any effect, given the others."""
    if key in _OF_BARS_ALONE and values["data.record"]:
        return False
    return key not in _APPLIES_WHEN or _APPLIES_WHEN[key](values)
