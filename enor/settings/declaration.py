"""The one declaration behind the widgets, TOML files, `--set`, the URL and the reference page."""

# fmt: off

from typing import ClassVar

import param

from enor.settings.kinds import Choice, Count, Kind, Numbers, Real

_SEEDS = (0, 2**32 - 1)


class Section(param.Parameterized):
    title: ClassVar[str]


class BarSettings(Section):
    title = "The bar"

    microstructure = Choice(
        objects=["periodic", "random"],
        label="Microstructure",
        doc="Whether the layers all have one thickness or each draws its own.",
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


class ModelSettings(Section):
    title = "The model and its likelihood"

    l_gp = Real(
        10.0, bounds=(0.01, 10_000), step=1, label="Correlation length l_gp",
        doc="The distance over which the model-error field stays alike.",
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
        0.1, bounds=(0.0001, 1000), step=0.05, label="Tolerance ε",
        doc="The ABC tolerance: smaller values trust the data more and narrow the posterior.",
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
        "wide", words=("wide",), bounds=(-20, 3), counts=(2, 2), label="Bounds on ln σ_gp",
        doc="The uniform prior on ln σ_gp: wide is ±1.5 about its start; or give two numbers.",
    )
    degree = Count(
        24, bounds=(2, 64), label="Degree M", doc="The degree of the kernel's Bernstein polynomial."
    )
    regularisation = Real(
        1e-7, bounds=(1e-12, 1), step=1e-7, label="Regularisation λ",
        doc="The weight of the coefficients' squared norm in the NOR fit.",
    )
    kl_energy = Real(
        0.9, bounds=(0.1, 0.999), step=0.01, label="KL energy",
        doc="The share of the field's variance that its Karhunen–Loève modes must hold.",
    )


class SamplerSettings(Section):
    title = "The sampler"

    coarse = Choice(
        objects=["quadratic"], label="Coarse level",
        doc="The cheap density that screens proposals before the fine model sees them.",
    )
    base = Choice(
        objects=["random_walk", "demetropolisz"], label="Base step",
        doc="The Metropolis step that moves on the coarse level.",
    )
    chains = Count(
        4, bounds=(2, 64), label="Chains",
        doc="Independent chains, started far apart; R̂ checks that they agree.",
    )
    draws = Count(
        500, bounds=(10, 100_000), step=100, label="Draws",
        doc="Draws kept from each chain after the burn-in.",
    )
    tune = Count(
        100, bounds=(0, 100_000), step=50, label="Burn-in",
        doc="Early draws of each chain that tune the sampler and are then set aside.",
    )
    subchain = Count(
        500, bounds=(1, 100_000), step=100, label="Subchain",
        doc="Steps on the coarse level behind each proposal to the fine level.",
    )
    seed = Count(
        0, bounds=_SEEDS, label="Sampler seed",
        doc="Picks the random numbers of the chains and the predictions.",
    )


class GridSettings(Section):
    title = "The grid"

    dx = Real(
        0.05, bounds=(0.001, 1), step=0.01, label="Node spacing Δx",
        doc="The distance between the nonlocal model's nodes.",
    )
    dt = Real(
        0.02, bounds=(0.0001, 1), step=0.01, label="Time step Δt", doc="The nonlocal model's time step."
    )
    horizon = Real(
        1.2, bounds=(0.01, 50), step=0.1, label="Horizon δ",
        doc="The distance beyond which two points no longer interact.",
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
        2.0, bounds=(0.01, 100), step=0.5, label="Window",
        doc="How long the model follows each training load.",
    )
    ramp_start = Real(
        15.0, bounds=(0, 1000), step=1, label="Window start for waves",
        doc="When the ramped waves' window opens; the sources' opens at 0.",
    )


class PredictionSettings(Section):
    title = "The predictions"

    packets = Numbers(
        "auto", words=("auto",), bounds=(0.01, 20), counts=(1, 16), label="Packet frequencies ω",
        doc="Scaled with the band stop; auto is 2, 3.9, 5 on a periodic bar and 1, 2, 3, 4 on a random one.",
    )
    time = Real(
        100.0, bounds=(1, 2000), step=10, label="Packet time",
        doc="The time at which the packets are shown and scored.",
    )
    length = Real(
        266.6, bounds=(1, 5000), step=10, label="Packet bar length",
        doc="The length of the longer bar along which the packets travel.",
    )
    members = Count(
        200, bounds=(2, 10_000), step=50, label="Realisations",
        doc="How many posterior draws, each with a fresh field, make the bands and scores.",
    )


SECTIONS: dict[str, type[Section]] = {
    "bar": BarSettings,
    "model": ModelSettings,
    "sampler": SamplerSettings,
    "grid": GridSettings,
    "training": TrainingSettings,
    "prediction": PredictionSettings,
}

PARAMETERS: dict[str, Kind] = {
    f"{section}.{name}": parameter
    for section, declared in SECTIONS.items()
    for name, parameter in declared.param.objects().items()
    if name != "name"
}

# A setting listed here has an effect only while another setting has the given value.
APPLIES_WHEN: dict[str, tuple[str, str]] = {
    "bar.disorder": ("bar.microstructure", "random"),
    "bar.seed": ("bar.microstructure", "random"),
}
