"""`SamplerOptions`: how a posterior is sampled."""

from dataclasses import dataclass
from typing import Literal

_FIRST_CHECK = 150  # with fewer draws, even independent ones seldom pass R̂ in every parameter
_CHECK_EVERY = 25  # at first; later about a sixth of the draws so far


@dataclass(frozen=True)
class SamplerOptions:
    """The sampler's choices. Each field means what the `sampler` setting of the same name does."""

    method: Literal["mlda", "single"] = "mlda"
    coarse: Literal["quadratic", "stepwise"] = "quadratic"
    base: Literal["direct", "random_walk", "demetropolisz"] = "direct"
    prior_draws: int = 100
    chains: int = 4
    stop: Literal["converged", "draws"] = "converged"
    draws: int = 1000
    tune: int = 30
    subchain: int = 500
    seed: int = 0

    @property
    def checks(self) -> list[int]:
        """The counts of kept draws at which the chains may stop. They are fixed, so timing changes nothing."""
        counts = [_FIRST_CHECK if self.stop == "converged" else self.draws]
        while counts[-1] < self.draws:
            counts.append(counts[-1] + _CHECK_EVERY * max(1, counts[-1] // (6 * _CHECK_EVERY)))
        return [*counts[:-1], self.draws]

    def earliest_stop(self, made: int) -> int:
        """Return how long chains that have `made` so many kept draws will be, at least."""
        return next((count for count in self.checks if count >= made), made)
