"""The one declaration behind the widgets, TOML files, `--set`, the URL and the reference page."""

# fmt: off

from typing import ClassVar, cast

import param

from enor.data.tables import HIGHEST_Q, LOWEST_Q
from enor.settings.kinds import (
    FREQUENCY,
    LENGTH,
    TIME,
    Choice,
    Count,
    Kind,
    Losses,
    Numbers,
    Paths,
    Quantities,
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
        doc="How the layers are arranged. In a periodic bar all have one thickness, in a random bar each has "
        "its own, and a table is your own list of layers.",
    )
    disorder = Real(
        0.5, bounds=(0, 1), inclusive_bounds=(True, False), step=0.1, label="Disorder D",
        doc="How much the thickness of a random bar's layers varies. Each lies between 1 − D and 1 + D times "
        "the layer size.",
    )
    tolerance = Real(
        0.0, bounds=(0, 1), inclusive_bounds=(True, False), step=0.05, label="Thickness tolerance",
        doc="How much a table's layers vary as they are made. With 0.1, each layer in each repeat of the table "
        "lies anywhere within 10% of its thickness.",
    )
    seed = Count(
        0, bounds=_SEEDS, label="Bar seed",
        doc="Picks one random bar. The same seed always gives the same layers.",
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
    q1 = Real(
        "none", words=("none",), bounds=(LOWEST_Q, HIGHEST_Q), step=10, label="Quality factor Q₁",
        doc="How little energy the first material loses: a wave keeps exp(−π/Q) of its height in each period. "
        "With none it loses nothing.",
    )
    q2 = Real(
        "none", words=("none",), bounds=(LOWEST_Q, HIGHEST_Q), step=10, label="Quality factor Q₂",
        doc="The same for the second material. A resin has about 20, and a metal 1,000 or more.",
    )
    q_frequency = Real(
        "auto", words=_AUTO, bounds=(1e-6, 1e6), step=0.5, label="Frequency of the moduli", powers=FREQUENCY,
        doc="A lossy material is stiffer at higher frequencies. Its modulus is the given one at this "
        "frequency. With auto that is half the band stop.",
    )
    length = Real(
        20.0, bounds=(1, 2000), step=1, label="Bar length L", powers=LENGTH,
        doc="The length of the bar on which the model is trained. Its forecasts are tested on a much longer "
        "bar.",
    )
    table = Text(
        "", label="Layer table",
        doc="The path of a layer table or a well log (LAS). If you name one, it is used as the bar.",
    )
    columns = Text(
        "", label="Columns",
        doc="Tells the reader which column is which, if it does not know the headings. An example is "
        "thickness: h; density: none.",
    )
    depth = Span(
        "longest", words=("longest",), bounds=(-1e7, 1e7), counts=(2, 2), label="Depths",
        doc="The two depths between which a well log is used, in the log's own unit. With longest, the "
        "longest stretch without a gap is used.",
    )
    layers = Rows(
        (), label="Layers",
        doc="The thickness, modulus and density of each layer, as read from the table. A run stores them, so "
        "it does not need the file.",
    )
    layer_loss = Losses(
        (), label="Layer losses",
        doc="The 1/Q of each layer, as read from the table's column of loss, if it has one.",
    )
    layer_units = Units(
        ("", "", ""), label="Layer units",
        doc="The units of the table's thickness, modulus and density, as read from its header.",
    )
    notes = Text("", label="What was read", doc="How the table was read, in words. It is stored with a run.")


class DataSettings(Section):
    title = "A wave record"

    file = Paths(
        (), label="Wave record",
        doc="The path of a file of measured waves, or of several. If you name one, the model learns from it "
        "and not from a simulated bar.",
    )
    variable = Text(
        "", label="Variable",
        doc="The name of the array that holds the waves, if the file has several arrays.",
    )
    dx = Spacing(
        "", label="Position step", doc="The distance between positions, such as 0.5mm, if the file lacks it."
    )
    dt = Spacing("", label="Time step", doc="The time between samples, such as 0.1us, if the file lacks it.")
    time_axis = Choice(
        objects=["auto", "rows", "columns"], label="Time axis",
        doc="Whether time runs down the rows or along the columns of a matrix without axes. With auto, time "
        "is the longer side.",
    )
    method = Choice(
        objects=["auto", "windows", "spectra"], label="Way of fitting",
        doc="Windows of time suit a dense scan of waves that do not fade. Spectra suit a few sensors, uneven "
        "places and waves that fade. With auto the record decides.",
    )
    positions = Quantities(
        "", label="Sensors' places",
        doc="Where each channel's sensor is, as in 0.3m,1.4m, if the file lacks that.",
    )
    source = Quantities(
        "", label="Source's place",
        doc="Where the waves start, on the same axis, if the file lacks that. If you give only the position "
        "step, the first sensor is at 0.",
    )
    spreading = Choice(
        objects=["auto", "none", "cylindrical", "spherical"], label="Spreading",
        doc="How a wave weakens without any loss: not at all in a bar, in circles on a surface, and in spheres "
        "within a body.",
    )
    band = Quantities(
        "auto", label="Band",
        doc="The two frequencies between which spectra are fitted, as in 9Hz,50Hz. With auto they are those at "
        "which one wave is clear.",
    )
    speeds = Quantities(
        "auto", label="Speeds",
        doc="Two speeds between which the wave is sought, as in 100m/s,300m/s. Set them if the fit of spectra "
        "follows the wrong wave.",
    )
    record = Recorded(
        "", label="Record",
        doc="A checksum that names the record that was read. A run stores it; you do not set it.",
    )


class ModelSettings(Section):
    title = "The model and its likelihood"

    error = Choice(
        objects=["embedded", "additive"], label="Model error",
        doc="How the model allows for being wrong. An embedded error is a random field inside the kernel "
        "(ENOR). An additive one is noise on the model's output (BNOR).",
    )
    embedding = Choice(
        objects=["midpoint", "series"], label="Embedding",
        doc="How the error field changes the spring between two points. With midpoint, as in the paper, its "
        "value half-way between them counts. With series, it acts all along the spring.",
    )
    covariance = Choice(
        objects=["exponential", "matern32", "matern52", "squared_exponential"], label="Covariance",
        doc="How smooth the error field is. The paper's exponential field is the roughest, and the squared "
        "exponential one the smoothest.",
    )
    own_error = Text(
        "", label="Own error model",
        doc="The name of an error model that was given in Python as error=. A run stores it; you do not set "
        "it.",
    )
    field_shape = Choice(
        objects=["plain", "layers"], label="Field's shape",
        doc="With layers, the error field reflects short waves as strongly as random layers do, and follows "
        "the slow changes of a long table.",
    )
    dispersion_error = Choice(
        objects=["none", "fitted"], label="Dispersion error",
        doc="Whether the kernel has a second error. It is the same all along the bar, and changes the speed "
        "of each frequency a little.",
    )
    prior_centre = Choice(
        objects=["own_bar", "mean_cell"], label="Prior centre",
        doc="The bar to which the starting kernel is fitted. With mean_cell it is a periodic bar of the "
        "average layers, so the kernel does not learn the chance features of one random bar.",
    )
    short_waves = Choice(
        objects=["fitted", "lifted"], label="Short waves",
        doc="The training waves say nothing of waves shorter than two cells. With lifted, these get a "
        "frequency above the band stop, so that no packet can scatter into them.",
    )
    l_gp = Real(
        10.0, words=("infer", "auto"), bounds=(0.01, 10_000), step=1, label="Correlation length l_gp",
        powers=LENGTH,
        doc="The distance over which the model's error stays alike. With auto it is chosen from the layers, "
        "and with infer it is learnt from the waves.",
    )
    l_gp_bounds = Numbers(
        "auto", words=_AUTO, bounds=(0.01, 10_000), counts=(2, 2), label="Bounds on l_gp", powers=LENGTH,
        doc="The shortest and the longest l_gp that may be inferred. With auto they are L/128 and 2L, where L "
        "is the bar's length.",
    )
    ensemble = Count(
        16, bounds=(2, 1024), step=2, label="Ensemble K",
        doc="How many random error fields are tried each time the sampler scores a set of parameters.",
    )
    seed = Count(
        0, bounds=_SEEDS, label="Ensemble seed",
        doc="Picks those error fields. They stay the same throughout a run.",
    )
    epsilon = Real(
        0.1, words=_AUTO, bounds=(0.0001, 1000), step=0.05, label="Tolerance ε",
        doc="How closely the model must match the training waves. A smaller value narrows the posterior. With "
        "auto it follows the size of the misfit.",
    )
    gamma = Real(
        1.25, bounds=(0.01, 100), step=0.25, label="Spread factor γ",
        doc="The model's spread is fitted to be γ times its error on the training waves. A larger value "
        "widens the bands.",
    )
    prior_sd = Real(
        0.1, bounds=(0.0001, 100), step=0.05, label="Prior sd σ̂",
        doc="How far each coefficient of the kernel may stray from the best single model, as a standard "
        "deviation.",
    )
    sigma_bounds = Numbers(
        "wide", words=("wide", "matched"), bounds=(-20, 3), counts=(2, 2), label="Bounds on ln σ_gp",
        doc="The range allowed for ln σ_gp, the logarithm of the error field's size. With wide it is 1.5 to "
        "either side of the best fit. With matched it is narrowed as in the paper's step 2a.",
    )
    degree = Count(
        24, bounds=(2, 64), label="Degree M",
        doc="The degree of the polynomial that describes the kernel. A higher one allows more detail.",
    )
    regularisation = Real(
        1e-7, words=_AUTO, bounds=(1e-12, 1), step=1e-7, label="Regularisation λ",
        doc="How strongly large coefficients are penalised when the best single model is fitted. With auto it "
        "is 1e-9, or down to 1e-11 for a bar with loss or a narrow gap.",
    )
    kl_energy = Real(
        0.9, bounds=(0.1, 0.999), step=0.01, label="KL energy",
        doc="The paper's field is a sum of Karhunen–Loève modes. Enough of them are kept to hold this share "
        "of its variance.",
    )
    rules = Count(
        2, bounds=(1, 2), label="Rules",
        doc="Leave this at 2. It is 1 only in runs from the first release, so that they resume as they were "
        "made.",
    )


class SamplerSettings(Section):
    title = "The sampler"

    method = Choice(
        objects=["mlda", "single"], label="Method",
        doc="With mlda, a cheap model proposes each draw and the full model checks it. With single, PyMC's "
        "DEMetropolisZ uses the full model for every step.",
    )
    coarse = Choice(
        objects=["quadratic", "stepwise"], label="Coarse level",
        doc="The cheap model that proposes the draws. The quadratic one is a Gaussian about the best fit, and "
        "the stepwise one is the paper's.",
    )
    base = Choice(
        objects=["balanced", "direct", "random_walk", "demetropolisz"], label="Base step",
        doc="How a proposal is made from the cheap model: from a set of draws that is spread evenly over it, "
        "by one direct draw, or by a short chain of Metropolis steps.",
    )
    prior_draws = Count(
        100, bounds=(4, 10_000), step=50, label="Prior draws N₀",
        doc="How many draws from the prior are used to correct the stepwise model.",
    )
    chains = Count(
        4, bounds=(2, 64), label="Chains",
        doc="How many chains are run. They start far apart, and R̂ checks that they come to agree.",
    )
    stop = Choice(
        objects=["converged", "draws"], label="Stop at",
        doc="With converged, the chains stop as soon as they agree. With draws, they go on to the number of "
        "draws. Changing Draws switches this to draws.",
    )
    draws = Count(
        1000, bounds=(10, 100_000), step=100, label="Draws",
        doc="How many draws each chain keeps after its burn-in. If the chains stop once converged, this is "
        "the upper limit.",
    )
    tune = Count(
        12, bounds=(0, 100_000), step=20, label="Burn-in",
        doc="How many draws each chain makes first, to tune the sampler. They are not used for the results. "
        "Choosing another method or base step raises the usual 12 to 30.",
    )
    subchain = Count(
        500, bounds=(1, 100_000), step=100, label="Subchain",
        doc="How many steps on the cheap model lead to each proposal. Changing it switches Base step to a "
        "random walk.",
    )
    seed = Count(
        0, bounds=_SEEDS, label="Sampler seed",
        doc="Picks the random numbers of the chains and the predictions.",
    )


class GridSettings(Section):
    title = "The grid"

    dx = Real(
        "auto", words=_AUTO, bounds=(0.001, 10), step=0.01, label="Node spacing Δx", powers=LENGTH,
        doc="The distance between the model's nodes. With auto it suits the layers, and is 0.05 on the "
        "paper's bars.",
    )
    dt = Real(
        "auto", words=_AUTO, bounds=(1e-6, 100), step=0.01, label="Time step Δt", powers=TIME,
        doc="The model's time step. With auto it suits the layers, and is 0.02 on the paper's bars, or 0.05 with loss.",
    )
    horizon = Real(
        "auto", words=_AUTO, bounds=(0.01, 100), step=0.1, label="Horizon δ", powers=LENGTH,
        doc="The distance beyond which two points no longer pull on each other. With auto it follows from "
        "Horizon in cells.",
    )
    horizon_cells = Real(
        3.0, words=_AUTO, bounds=(1, 20), step=1, label="Horizon in cells",
        doc="The horizon as a number of cells, where a cell is one pair of layers. The paper has 3. With auto "
        "it is 6, or 10 for a bar with a narrow gap, and 8 with loss.",
    )


class TrainingSettings(Section):
    title = "The training loads"

    sources = Numbers(
        tuple(float(k) for k in range(1, 21)), bounds=(0.1, 1000), counts=(0, 256), label="Sources k",
        doc="Each number k adds a training load: a force that oscillates in the middle of the bar. A larger k "
        "makes it wider.",
    )
    ramps = Numbers(
        tuple(round(0.35 * i, 2) for i in range(1, 12)), bounds=(0.01, 20), counts=(0, 256),
        label="Ramps' frequencies", powers=FREQUENCY,
        doc="Each frequency adds a training load: a wave that is sent in from one end. Without a unit it is an ω "
        "for the paper's bar, and is scaled with the band stop of any other.",
    )
    window = Real(
        "auto", words=_AUTO, bounds=(1e-4, 10_000), step=0.5, label="Window", powers=TIME,
        doc="For how long the model follows each training load. With auto it is 2 on the paper's bars.",
    )
    ramp_start = Real(
        "auto", words=_AUTO, bounds=(0, 100_000), step=1, label="Window start for waves", powers=TIME,
        doc="The time at which the model starts to follow a wave that is sent in from the end. With auto it "
        "is 15 on the paper's bars.",
    )
    duration = Real(
        1.0, bounds=(0.25, 16), step=1, label="Duration factor",
        doc="Multiplies Window and its start, if they are auto.",
    )
    bars = Choice(
        objects=["one", "several"], label="Training bars",
        doc="With one, all training loads act on the same random bar. With several, each acts on another bar "
        "of the same material.",
    )
    data = Choice(
        objects=["point", "cell_average", "smooth"], label="Training data",
        doc="What the model is fitted to. With point it is the displacement at each node. With cell_average "
        "or smooth it is averaged over a cell, once or twice, which removes the ripple that single layers "
        "cause.",
    )
    weights = Choice(
        objects=["absolute", "relative"], label="Load weights",
        doc="With absolute, loads with large waves count most. With relative, all loads count alike.",
    )


class PredictionSettings(Section):
    title = "The predictions"

    packets = Numbers(
        "auto", words=("auto",), bounds=(0.01, 20), counts=(1, 16), label="Packet frequencies", powers=FREQUENCY,
        doc="The frequencies of the wave packets that test the model. Without a unit each is an ω for the "
        "paper's bar, and is scaled with the band stop of any other. With auto they are 2, 3.9 and 5 on a "
        "periodic bar, and 1, 2, 3 and 4 on a random one.",
    )
    time = Real(
        "auto", words=_AUTO, bounds=(0.001, 100_000), step=10, label="Packet time", powers=TIME,
        doc="The time at which the packets are shown and scored. With auto it is 100 on the paper's bars, "
        "or earlier if loss would leave nothing of them.",
    )
    length = Real(
        "auto", words=_AUTO, bounds=(1, 20_000), step=10, label="Packet bar length", powers=LENGTH,
        doc="The length of the bar along which the packets travel. With auto it is 266.6 on the paper's bars.",
    )
    corrector = Choice(
        objects=["none", "first", "second"], label="Corrector",
        doc="Single layers put a fine ripple on a wave. The corrector adds it to a forecast, to first or to "
        "second order.",
    )
    layers = Choice(
        objects=["known", "unknown"], label="Packet bar's layers",
        doc="With known, a forecast may use the test bar's own layers, at its driven end and for the ripple. "
        "With unknown, it uses only what all bars of the material share.",
    )
    small_errors = Choice(
        objects=["none", "fitted"], label="Small errors",
        doc="With fitted, the bands of a periodic bar also allow for the small errors that remain on the "
        "training loads.",
    )
    track_length = Count(
        400, bounds=(40, 2000), step=100, label="Track length", powers=LENGTH,
        doc="The distance over which packets are timed to measure the group velocity. Without a unit it is for "
        "the paper's bar, and is scaled for any other.",
    )
    track_members = Count(
        24, bounds=(0, 1000), step=8, label="Track realisations",
        doc="How many realisations of the model are timed in that way. With 0 the measurement is left out.",
    )
    members = Count(
        200, bounds=(2, 10_000), step=50, label="Realisations",
        doc="How many realisations make the bands and the scores. Each is one draw of the parameters with a "
        "new error field.",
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
