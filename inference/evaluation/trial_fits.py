"""Fits that exist only to be scored on sessions they did not see. Importing this loads JAX."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from inference.evaluation.evaluate import Fold
from inference.evaluation.holdout import Split
from inference.evaluation.results import Unavailable
from inference.fitting.fit import SamplerSettings, TooLittleData, fit
from inference.posterior import InvalidPosterior, validate

# A forecast is a median over draws, which settles long before a parameter's tails do.
SHORT_CHAINS = SamplerSettings(chains=2, warmup=250, draws=250, persistent=False)
_USABLE_R_HAT = 1.1


@dataclass(frozen=True)
class TrialFits:
    """`doubts` says where the sampler fell short of what even a forecast needs."""

    folds: list[Fold]
    doubts: list[str]


def fit_splits(
    family: str,
    splits: Sequence[Split],
    *,
    seed: int = 0,
    settings: SamplerSettings = SHORT_CHAINS,
    progress: Callable[[float], None] | None = None,
) -> TrialFits | Unavailable:
    fits = TrialFits([], [])
    for number, split in enumerate(splits):

        def advance(share: float, done: int = number) -> None:
            if progress:
                progress((done + share) / len(splits))

        try:
            result = fit(split.training, family, seed=seed, settings=settings, progress=advance)
            validate(result.posterior)
        except (TooLittleData, InvalidPosterior) as error:
            return Unavailable(f"with the held-out sessions set aside, {error}")
        r_hat = max(row["r_hat"] for row in result.parameters.values())
        if r_hat > _USABLE_R_HAT:
            fits.doubts.append(f"the chains of a {family} fit disagree (R-hat {r_hat:.2f})")
        if result.divergences > result.posterior.size / 100:
            fits.doubts.append(f"a {family} fit diverged on {result.divergences} of its draws")
        fits.folds.append(Fold(result.posterior, {s.session_id for s in split.held_out}, in_fit=()))
    return fits
