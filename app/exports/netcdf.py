"""Posterior draws as NetCDF, laid out as ArviZ's InferenceData. It needs neither ArviZ nor JAX."""

import math
from pathlib import Path
from typing import IO, Any

import h5netcdf
import h5py
import numpy as np

from app.errors import InvalidInput, Refusal, TooLarge
from app.imports.sheets import MAX_FILE_BYTES
from inference.families import FAMILIES, Family
from inference.posterior import InvalidPosterior, Posterior, validate

_GROUP = "posterior"
_FAMILY_ATTRIBUTE = "wardcast_family"


def write_posterior(posterior: Posterior, path: Path | IO[bytes]) -> None:
    chains = posterior.chains if posterior.size % posterior.chains == 0 else 1
    shape = {"chain": chains, "draw": posterior.size // chains}
    parameters = FAMILIES[posterior.family].parameters
    with h5netcdf.File(path, "w") as file:
        group = file.create_group(_GROUP)
        group.attrs[_FAMILY_ATTRIBUTE] = posterior.family
        group.dimensions = shape | {axis: len(labels) for axis, labels in posterior.labels.items()}
        for name, size in shape.items():
            group.create_variable(name, (name,), data=np.arange(size))
        for axis, labels in posterior.labels.items():
            group.create_variable(axis, (axis,), h5py.string_dtype())[:] = np.array(labels, dtype=object)
        for name, values in posterior.draws.items():
            axes = (*shape, *filter(None, [parameters[name].axis]))
            group.create_variable(name, axes, data=values.reshape(*shape.values(), *values.shape[1:]))


def read_posterior(path: Path) -> Posterior:
    """Read our own export, or any InferenceData whose posterior has one family's parameters."""
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise TooLarge(f"{path} is larger than the limit of 100 MiB")
        with h5netcdf.File(path, "r", decode_vlen_strings=True) as file:
            posterior = _posterior(file.groups.get(_GROUP, file))
        validate(posterior)
    except InvalidPosterior as error:
        raise InvalidInput(f"{path}: {error}") from error
    except Refusal:
        raise
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InvalidInput(f"{path} cannot be read: {error.strerror}") from error
    except Exception as error:  # HDF5 answers a damaged file with almost any exception.
        raise InvalidInput(f"{path} is not a NetCDF-4 file of posterior draws, or is damaged") from error
    return posterior


def _posterior(group: Any) -> Posterior:
    family = _family(group)
    variables = {name: group[name] for name in family.parameters if name in group.variables}
    if sum(8 * math.prod(variable.shape) for variable in variables.values()) > MAX_FILE_BYTES:
        raise TooLarge("the draws are larger than the limit of 100 MiB once unzipped")
    draws, labels = {}, {}
    for name, variable in variables.items():
        axis = family.parameters[name].axis
        if variable.dimensions[:2] != ("chain", "draw") or len(variable.dimensions) != (3 if axis else 2):
            raise InvalidPosterior(
                f"{name} must have the dimensions chain, draw{f', {axis}' if axis else ''}"
            )
        chains, length, *rest = variable.shape
        draws[name] = np.asarray(variable[...], np.float64).reshape(chains * length, *rest)
        if axis:
            labels[axis] = tuple(map(str, group[variable.dimensions[2]][...]))
    # No parameter lies along it: it lists the sessions that a personal model has already learned from.
    if "session" in group.variables:
        labels["session"] = tuple(map(str, group["session"][...]))
    return Posterior(family.name, draws, group.dimensions["chain"].size, labels)


def _family(group: Any) -> Family:
    """The family that the file names. Failing that, the largest one whose parameters it has."""
    if (stated := group.attrs.get(_FAMILY_ATTRIBUTE)) is not None:
        if stated not in FAMILIES:
            raise InvalidPosterior(f"its family {stated!r:.40} is not one of {', '.join(FAMILIES)}")
        return FAMILIES[stated]
    present = set(group.variables)
    complete = [family for family in FAMILIES.values() if _scalars(family) <= present]
    best = max(complete, key=lambda family: len(family.parameters), default=None)
    # Otherwise an exp posterior that lacks beta would load as a Poisson rate.
    known = {name for family in FAMILIES.values() for name in _scalars(family)}
    unexplained = present & known - set(best.parameters if best else ())
    if best is None or (unexplained and len(best.parameters) < 3):
        raise InvalidPosterior("its posterior group does not have the parameters of exactly one model family")
    return best


def _scalars(family: Family) -> set[str]:
    return {name for name, parameter in family.parameters.items() if parameter.axis is None}
