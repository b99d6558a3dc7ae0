"""`SamplerOptions`: how a posterior is sampled."""

from dataclasses import dataclass
from typing import Literal

from enor.inference.balanced_set import ROUND

_FIRST_CHECK = 150  # with fewer draws, even independent ones seldom pass R̂ in every parameter
_CHECK_EVERY = 25  # at first; later about a sixth of the draws so far


@dataclass(frozen=True)
class SamplerOptions:
    """The sampler's choices. Each field means what the `sampler` setting of the same name does."""

    method: Literal["mlda", "single"] = "mlda"
    coarse: Literal["quadratic", "stepwise"] = "quadratic"
    base: Literal["balanced", "direct", "random_walk", "demetropolisz"] = "balanced"
    prior_draws: int = 100
    chains: int = 4
    stop: Literal["converged", "draws"] = "converged"
    draws: int = 1000
    tune: int = 30
    subchain: int = 500
    seed: int = 0

    @property
    def has_subchain(self) -> bool:
        return self.base not in ("balanced", "direct")

    @property
    def draws_to_arrive(self) -> int:
        """After how many draws a chain is near enough to the posterior for provisional bands."""
        return 2 if self.method == "mlda" and not self.has_subchain else 20

    @property
    def is_balanced(self) -> bool:
        return self.method == "mlda" and self.base == "balanced"

    @property
    def checks(self) -> list[int]:
        """The counts of kept draws at which the chains may stop. They are fixed, so timing changes nothing."""
        # R̂ compares the halves of the chains, and each round of balanced draws is a fair sample.
        first, every = (2 * ROUND, ROUND) if self.is_balanced else (_FIRST_CHECK, _CHECK_EVERY)
        counts = [first if self.stop == "converged" else self.draws]
        while counts[-1] < self.draws:
            counts.append(counts[-1] + every * max(1, counts[-1] // (6 * every)))
        return [*counts[:-1], self.draws]

    def earliest_stop(self, made: int) -> int:
        """Return how long chains that have `made` so many kept draws will be, at least."""
        return next((count for count in self.checks if count >= made), made)
