"""The user's own error model or covariance. It is code, so a run stores only its name."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from enor.errors import SettingsError
from enor.model.covariances import Correlation
from enor.model.own_field import ErrorField
from enor.settings.values import Settings
from enor.support.arrays import Array

_DISTANCES = np.append(0, np.geomspace(1e-3, 1e3, 61))  # over l_gp, at which a covariance is tried
_LONGEST_NAME = 300
_COVARIANCE, _PARAMETERS = "covariance ", " with the parameters "


@dataclass(frozen=True)
class OwnCorrelation:
    """A function that is known by its name, since each copy that a worker receives is another object."""

    name: str
    function: Correlation | None = field(default=None, compare=False)

    def __call__(self, r: Array) -> Array:
        if self.function is None:
            raise absent(self.name)
        return np.asarray(self.function(r), dtype=np.float64)


@dataclass(frozen=True)
class _AbsentField(ErrorField):
    """Stands for the field of a stored run, so that all that needs no new realisation still works."""

    name: str

    @property
    def parameters(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(self.name.rpartition(_PARAMETERS)[2].split(", "))

    def noise_size(self, x: Array) -> int:
        raise absent(self.name)

    def realise(self, x: Array, values: Mapping[str, float], xi: Array) -> Array:
        raise absent(self.name)


class NamedError(str):
    """The value of `model.own_error`: a name, which carries the thing itself until it is stored."""

    __slots__ = ("error",)
    error: ErrorField | OwnCorrelation


def with_own_error(settings: Settings, error: Any) -> Settings:
    """Return settings that carry what was given as `error=`."""
    if error is not None:
        settings = settings.replace({"model.own_error": named(error)})
    if (name := settings["model.own_error"]) and not isinstance(name, NamedError):
        raise absent(name)
    return settings


def with_own_error_again(stored: Settings, error: Any) -> Settings:
    """Give stored settings their own error model back, if it is given."""
    if error is None:
        return stored
    if (name := named(error)) != stored["model.own_error"]:
        made_with = stored["model.own_error"] or "a built-in error model"
        raise SettingsError(f"This run was made with {made_with}, not with {name}.")
    return stored.replace({"model.own_error": name})


def named(error: Any) -> NamedError:
    """Check what was given as `error=`, and name it."""
    if isinstance(error, ErrorField):
        _require_field(error)
        name = NamedError(f"{_printable(repr(error))}{_PARAMETERS}{', '.join(error.parameters)}")
        name.error = error
    elif callable(error) and not isinstance(error, type):
        digest = hashlib.sha256((_tried(error).round(6) + 0.0).tobytes()).hexdigest()[:8]
        name = NamedError(f"{_COVARIANCE}{_printable(getattr(error, '__name__', 'function'))} ({digest})")
        name.error = OwnCorrelation(str(name), error)
    else:
        raise SettingsError(
            "error must be a function of distance over l_gp, or an instance of an enor.ErrorField, "
            f"not {_printable(repr(error))}. The built-in ones are chosen by model.covariance."
        )
    return name


def own_error(name: str) -> ErrorField | OwnCorrelation | None:
    """Return what a value of `model.own_error` stands for."""
    if isinstance(name, NamedError):
        return name.error
    if not name:
        return None
    return OwnCorrelation(name) if name.startswith(_COVARIANCE) else _AbsentField(name)


def given_error(values: Mapping[str, Any]) -> Any:
    """Return what was given as `error=` for these settings, if they still carry it."""
    if not isinstance(name := values["model.own_error"], NamedError):
        return None
    return name.error.function if isinstance(name.error, OwnCorrelation) else name.error


def absent(name: str) -> SettingsError:
    return SettingsError(
        f"This needs your own error model, {name}, which is code and is not stored. "
        "Give it again as error= to enor.calibrate, enor.load_run or enor.resume."
    )


def _require_field(error: ErrorField) -> None:
    kind, names = type(error).__name__, error.parameters
    if not getattr(getattr(error, "__dataclass_params__", None), "frozen", False):
        raise SettingsError(f"{kind} must be a frozen dataclass: put @dataclass(frozen=True) above it.")
    try:
        hash(error)
    except TypeError:
        raise SettingsError(
            f"The fields of {kind} must be hashable: use tuples, not lists or arrays."
        ) from None
    if not (isinstance(names, tuple) and names and all(str(name).isidentifier() for name in names)):
        raise SettingsError(f'{kind}.parameters must be a tuple of names, such as ("sigma",).')
    if reserved := {"sigma_dispersion", "sigma_noise", "l_gp"} & set(names):
        raise SettingsError(f"{kind}.parameters cannot have {min(reserved)}, which is ENOR's own. Rename it.")
    for name in names[1:]:
        low, high = error.bounds.get(name, (0, 0))
        if not 0 < low < high < np.inf:
            raise SettingsError(
                f'{kind}.bounds must give {name} a positive range, such as {{"{name}": (0.1, 10)}}.'
            )


def _tried(correlation: Correlation) -> Array:
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(correlation(_DISTANCES.copy()), dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise SettingsError(
            f"The covariance must take one NumPy array of distances over l_gp: {error}"
        ) from None
    if values.shape != _DISTANCES.shape or not np.isfinite(values).all():
        raise SettingsError("The covariance must return one finite number for each distance, 0 among them.")
    if abs(values[0] - 1) > 1e-6 or np.abs(values).max() > 1 + 1e-6:
        raise SettingsError(
            "The covariance must be 1 at distance 0, and nowhere larger. σ_gp gives it its size."
        )
    return values


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text[:_LONGEST_NAME])
