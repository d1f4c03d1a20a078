"""How long and how carefully to sample."""

from dataclasses import dataclass

_FEWEST_DRAWS = 8


@dataclass(frozen=True)
class SamplerSettings:
    """`warmup` and `draws` are for each chain.

    A `persistent` sampler doubles the draws while they are too few, and starts again with smaller steps
    after a divergence. Otherwise it runs exactly once.
    """

    chains: int = 4
    warmup: int = 500
    draws: int = 1000
    target_accept: float = 0.85
    persistent: bool = True

    def __post_init__(self) -> None:
        if self.chains < 1 or self.warmup < 1 or self.draws < _FEWEST_DRAWS:
            raise ValueError(f"sampling needs at least 1 chain, 1 warm-up step and {_FEWEST_DRAWS} draws")
        if not 0 < self.target_accept < 1:
            raise ValueError("the acceptance target must lie between 0 and 1")


PAPER_SETTINGS = SamplerSettings(chains=4, warmup=6000, draws=4000, target_accept=0.99, persistent=False)
