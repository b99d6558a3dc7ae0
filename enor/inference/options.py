"""`SamplerOptions`: how a posterior is sampled."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class SamplerOptions:
    """The sampler's choices. Each field means what the `sampler` setting of the same name does."""

    method: Literal["mlda", "single"] = "mlda"
    coarse: Literal["quadratic", "stepwise"] = "quadratic"
    base: Literal["random_walk", "demetropolisz"] = "random_walk"
    prior_draws: int = 100
    chains: int = 4
    draws: int = 400
    tune: int = 60
    subchain: int = 500
    seed: int = 0
