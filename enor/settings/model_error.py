"""The part of the translation that chooses the error field, and what the kernel leaves to it."""

import math
from dataclasses import replace

import numpy as np

from enor.data.bar_on_grid import BarOnGrid
from enor.errors import SettingsError
from enor.microscale.bar import Material
from enor.microscale.dispersion import band_stop, gap_width
from enor.model.bragg_peak import BraggPeak
from enor.model.covariances import CORRELATIONS, Correlation, exponential
from enor.model.drift import Drift
from enor.model.error_models import AdditiveNoise, EmbeddedField, ErrorModel, SeriesField, WholeField
from enor.model.own_field import ErrorField, OwnField
from enor.model.short_waves import Lift, Passage
from enor.problem import Prior
from enor.settings.own_error import OwnCorrelation, own_error
from enor.settings.scaling import CLOSED_GAP
from enor.settings.values import Settings

_BLURRED_GAP = 0.08  # a stack's drift moves its band stop by more than a gap of this width


def field_of(settings: Settings, material: Material | None = None) -> ErrorModel:
    own = own_error(settings["model.own_error"])
    if settings["model.error"] == "additive":
        if own:
            raise SettingsError(
                "Your own error model is embedded in the kernel. Set model.error to embedded."
            )
        return AdditiveNoise()
    if isinstance(own, ErrorField):
        if settings["model.l_gp"] == "infer":
            raise SettingsError(
                "Your own error model has no l_gp to infer. Make the length one of its parameters."
            )
        return OwnField(own, in_series=settings["model.embedding"] == "series")
    l_gp = None if settings["model.l_gp"] == "infer" else settings.number("model.l_gp")
    correlation = correlation_of(settings)
    if settings["model.embedding"] == "midpoint":
        if l_gp is not None and correlation is exponential:
            return EmbeddedField(l_gp, settings["model.kl_energy"])
        return WholeField(l_gp, correlation=correlation)
    field = SeriesField(l_gp, correlation=correlation)
    if material and material.is_stack and not material.disorder:
        return replace(field, period=round(material.repeat.length, 9))
    if material and material.disorder and settings.uses("model.field_shape", "layers"):
        return replace(field, peak=_bragg_peak(material))
    return field


def _bragg_peak(material: Material) -> BraggPeak:
    """Return that of two equal layers whose cell has the same length, and varies as much."""
    cell = material.mean_cell
    unevenness = round(float(np.sqrt(2 * (cell.thickness**2).sum())) / cell.length, 12)
    return BraggPeak(cell.length / 2, material.disorder * unevenness)


def correlation_of(settings: Settings) -> Correlation:
    own = own_error(settings["model.own_error"])
    return own if isinstance(own, OwnCorrelation) else CORRELATIONS[settings["model.covariance"]]


def with_short_waves(prior: Prior, settings: Settings, bar: BarOnGrid) -> Prior:
    if not settings.uses("model.short_waves", "lifted"):
        return prior
    edge, stop = band_edge_of(bar), band_stop(bar.material)
    if passes_over_gap(settings, bar.material):
        return replace(prior, passage=Passage(edge, stop))
    # Nothing scatters in a periodic bar, so its short waves do no harm, and its kernel keeps the true band stop.
    if bar.material.is_periodic:
        return prior
    # The strongest disorder washes the gap out, so that waves near the band stop get farther.
    plateau = float(np.interp(bar.material.disorder, (0.7, 0.8), (1.1, 1.2)))
    return replace(prior, lift=Lift(edge, stop, plateau))


def _follows_layers(settings: Settings) -> bool:
    # An inferred l_gp is that of the whole field, so the field must then stand for the drift too.
    return settings.uses("model.field_shape", "layers") and settings["model.l_gp"] != "infer"


def passes_over_gap(settings: Settings, material: Material) -> bool:
    """Tell whether the gap is too narrow for a kernel, so that the layers themselves must make it."""
    if material.disorder or not (_follows_layers(settings) and settings.uses("model.short_waves", "lifted")):
        return False
    return gap_width(material) <= (_BLURRED_GAP if material.is_stack else CLOSED_GAP)


def drift_of(settings: Settings, bar: BarOnGrid) -> Drift | None:
    if passes_over_gap(settings, bar.material):
        return Drift(bar.material, 3 * band_edge_of(bar))
    # Layers that alternate, at twice the band's edge, are the kernel's business.
    return (
        Drift(bar.material, 1.4 * band_edge_of(bar))
        if bar.material.is_stack and _follows_layers(settings)
        else None
    )


def band_edge_of(bar: BarOnGrid) -> float:
    """Return the wavenumber at which the first pass band ends."""
    return math.pi / bar.material.mean_cell.length
