"""Posterior draws: checking them, storing them and summarising them."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from statistics import NormalDist

import numpy as np

from inference.families import FAMILIES, Family
from inference.families.base import Floats, InvalidPosterior, Parameter

__all__ = [
    "InvalidPosterior",
    "Posterior",
    "parse_posterior",
    "published_posterior",
    "summarize",
    "validate",
]

_FORMAT_VERSION = 1
_DRAWS_PREFIX = "draws."

# Mean and sd from the paper's Table S3, and a stride that pairs quantiles without correlation.
_PUBLISHED = {
    "mu": (0.022933, 0.001083, 1),
    "alpha": (0.896698, 0.014693, 619),
    "beta": (0.362831, 0.013994, 297),
}
_PUBLISHED_DRAWS = 1000


@dataclass(frozen=True, eq=False)
class Posterior:
    """Draws lie along axis 0, one chain after another. `labels` names the entries of any further axis."""

    family: str
    draws: Mapping[str, Floats]
    chains: int = 1
    labels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def size(self) -> int:
        """The number of draws."""
        return len(next(iter(self.draws.values())))

    def thinned(self, most: int) -> "Posterior":
        """At most this many draws, evenly spaced."""
        if self.size <= most:
            return self
        kept = np.arange(most) * self.size // most
        whole_chains = most % self.chains == 0
        draws = {name: values[kept] for name, values in self.draws.items()}
        return replace(self, draws=draws, chains=self.chains if whole_chains else 1)

    def at_mean(self) -> "Posterior":
        """The posterior mean, as a single draw."""
        draws = {name: values.mean(axis=0, keepdims=True) for name, values in self.draws.items()}
        return replace(self, draws=draws, chains=1)

    def to_bytes(self) -> bytes:
        header = {
            "version": _FORMAT_VERSION,
            "family": self.family,
            "chains": self.chains,
            "labels": dict(self.labels),
        }
        arrays = {_DRAWS_PREFIX + name: np.asarray(values, "<f8") for name, values in self.draws.items()}
        buffer = io.BytesIO()
        np.savez(
            buffer, header=np.frombuffer(json.dumps(header).encode(), np.uint8), allow_pickle=False, **arrays
        )
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "Posterior":
        try:
            with np.lib.npyio.NpzFile(io.BytesIO(content), allow_pickle=False) as archive:
                header = json.loads(archive["header"].tobytes())
                if header["version"] != _FORMAT_VERSION:
                    raise ValueError(f"they have format {header['version']}, which needs a newer Wardcast")
                names = [name for name in archive.files if name.startswith(_DRAWS_PREFIX)]
                draws = {name.removeprefix(_DRAWS_PREFIX): archive[name] for name in names}
            labels = {axis: tuple(values) for axis, values in header["labels"].items()}
            return cls(header["family"], draws, header["chains"], labels)
        except (ValueError, KeyError, TypeError, OSError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise InvalidPosterior(f"the stored draws cannot be read: {error}") from error


def parse_posterior(document: object) -> Posterior:
    """Read `{"family": "exp", "draws": {"mu": [...], ...}}`, with optional `labels`, from decoded JSON."""
    if not isinstance(document, dict) or not isinstance(document.get("draws"), dict):
        raise InvalidPosterior('a model is an object like {"family": "exp", "draws": {"mu": [0.02], ...}}')
    family = _family(document.get("family"))
    _check_names(family, document["draws"])
    draws = {name: _parse_draws(name, values) for name, values in document["draws"].items()}
    posterior = Posterior(family.name, draws, labels=_parse_labels(document.get("labels", {})))
    validate(posterior)
    return posterior


def validate(posterior: Posterior) -> None:
    """Raise InvalidPosterior unless these draws can be served."""
    family = _family(posterior.family)
    _check_names(family, posterior.draws)
    first = next(iter(posterior.draws))
    for name, values in posterior.draws.items():
        parameter = family.parameters[name]
        if len(values) != posterior.size:
            raise InvalidPosterior(f"{name} has {len(values)} draws, but {first} has {posterior.size}")
        if parameter.axis is None and values.ndim != 1:
            raise InvalidPosterior(f"{name} must be a list of numbers, one for each draw")
        if parameter.axis and values.shape[1:] != (len(posterior.labels.get(parameter.axis, ())),):
            raise InvalidPosterior(
                f"each draw of {name} must list one number for each {parameter.axis} in labels"
            )
        _check_range(name, values, parameter)
    if posterior.size == 0:
        raise InvalidPosterior("there are no draws: at least one is needed")
    if family.check:
        family.check(posterior.draws)


def summarize(posterior: Posterior) -> dict[str, dict[str, float]]:
    """`mean`, `sd`, `q05`, `median` and `q95` of each scalar parameter."""
    family = FAMILIES.get(posterior.family)
    derived = family.derived(posterior.draws) if family else {}
    summaries = {}
    for name, values in {**posterior.draws, **derived}.items():
        if values.ndim == 1:
            q05, median, q95 = np.quantile(values, [0.05, 0.5, 0.95]).tolist()
            sd = float(values.std(ddof=1)) if len(values) > 1 else 0.0
            summaries[name] = {
                "mean": float(values.mean()),
                "sd": sd,
                "q05": q05,
                "median": median,
                "q95": q95,
            }
    return summaries


def published_posterior() -> Posterior:
    """`exp` draws with the paper's means and sds. It gives no correlations, so there are none."""
    ranks = np.arange(_PUBLISHED_DRAWS)
    scores = np.array(
        [NormalDist().inv_cdf((rank + 0.5) / _PUBLISHED_DRAWS) for rank in range(_PUBLISHED_DRAWS)]
    )
    scores /= scores.std(ddof=1)
    draws = {
        name: mean + sd * scores[(ranks * stride + stride // 2) % _PUBLISHED_DRAWS]
        for name, (mean, sd, stride) in _PUBLISHED.items()
    }
    return Posterior("exp", draws)


def _family(name: object) -> Family:
    if not isinstance(name, str) or name not in FAMILIES:
        raise InvalidPosterior(f"family must be one of {', '.join(FAMILIES)}, not {name!r:.40}")
    return FAMILIES[name]


def _check_names(family: Family, draws: Mapping[str, object]) -> None:
    missing = [name for name, p in family.parameters.items() if name not in draws and p.axis is None]
    if missing:
        raise InvalidPosterior(f"{family.name} needs draws of {', '.join(missing)}")
    for name in draws:
        if name not in family.parameters:
            raise InvalidPosterior(
                f"{family.name} has no parameter {name!r:.40}, only {', '.join(family.parameters)}"
            )


def _check_range(name: str, values: Floats, parameter: Parameter) -> None:
    high_enough = values >= parameter.low if parameter.may_equal_low else values > parameter.low
    wrong = np.argwhere(~(high_enough & (values <= parameter.high)))
    if len(wrong):
        bound = "at least" if parameter.may_equal_low else "above"
        raise InvalidPosterior(
            f"{name} must be a finite number {bound} {parameter.low:g} and at most {parameter.high:g}, "
            f"but draw {wrong[0][0] + 1} is {values[tuple(wrong[0])]:g}"
        )


def _parse_draws(name: str, values: object) -> Floats:
    problem = InvalidPosterior(f"{name} must be a list of finite numbers, one for each draw")
    if not isinstance(values, list):
        raise problem
    rows = values if values and isinstance(values[0], list) else [values]
    if not all(isinstance(row, list) and all(map(_is_number, row)) for row in rows):
        raise problem
    try:
        return np.array(values, dtype=np.float64)
    except (ValueError, OverflowError):
        raise problem from None


def _is_number(value: object) -> bool:
    """NumPy alone would take true, null and "0.5" for numbers."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def _parse_labels(labels: object) -> dict[str, tuple[str, ...]]:
    if not isinstance(labels, dict) or not all(
        isinstance(ids, list) and all(isinstance(label, str) for label in ids) and len(set(ids)) == len(ids)
        for ids in labels.values()
    ):
        raise InvalidPosterior('labels must hold lists of distinct ids, like {"patient": ["P01", "P02"]}')
    return {axis: tuple(ids) for axis, ids in labels.items()}
