"""Step 2b: runs the chains on the workers, a few draws to a task."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from enor.execution import TaskQueue, Timed, timed
from enor.inference.draws import draw_count
from enor.inference.inferred_length import LengthSampler
from enor.inference.levels import Levels
from enor.inference.multilevel_sampler import MultilevelSampler
from enor.inference.options import SamplerOptions
from enor.inference.single_level_sampler import SingleLevelSampler
from enor.inference.trace import Trace

_TASK_SECONDS = 0.2


def sample_chains(levels: Levels, trace: Trace, tasks: TaskQueue) -> Iterator[None]:
    """Fill `trace` with draws, and yield whenever a task has ended.

    If the trace has an earlier attempt's draws, the burn-in is made again for the tuning alone.
    """
    options, stored = trace.options, draw_count(trace.stored)
    sampler = _sampler(levels, options)
    states = tasks.map(sampler.start, range(options.chains))
    for draw in sampler.adaptation_points:
        yield from _advance(sampler, states, trace, tasks, draw)
        sampler, states = tasks.call(sampler.adapted, states, trace.so_far)
    yield from _advance(sampler, states, trace, tasks, options.tune)
    if options.is_balanced:
        sampler, states, trace.refitting_evaluations = sampler.refined(states, trace.so_far, tasks.map)
    if stored:
        trace.adopt_kept()
        states = [tasks.call(sampler.skip, *chain) for chain in zip(states, trace.kept, strict=True)]
        yield
    for count in (count for count in options.checks if count >= stored):
        yield from _advance(sampler, states, trace, tasks, options.tune + count)
        if count < options.draws and trace.has_converged:
            trace.total = trace.length
            break


def _sampler(levels: Levels, options: SamplerOptions) -> Any:
    sampler: MultilevelSampler | SingleLevelSampler
    if options.method == "single":
        sampler = SingleLevelSampler(levels.fine, options, levels.expansion)
    else:
        sampler = MultilevelSampler(
            levels.fine, options, levels.coarse, refits=levels.coarse is levels.expansion
        )
    return LengthSampler(sampler, levels.length) if levels.length else sampler


def _advance(sampler: Any, states: list[Any], trace: Trace, tasks: TaskQueue, goal: int) -> Iterator[None]:
    """Bring every chain to `goal` draws. Each task lasts about 0.2 s; its size never changes the draws."""

    def extend(chain: int) -> None:
        length, seconds = int(trace.lengths[chain]), trace.seconds_per_draw
        size = 2 if seconds is None else max(1, round(_TASK_SECONDS / seconds))
        # A chain that is behind the others takes more, so that all end together.
        count = min(max(size + int(trace.lengths.mean()) - length, size // 2, 1), goal - length)
        if count > 0:
            tune = length < trace.options.tune
            tasks.start(timed, sampler.advance, states[chain], count, tune, then=partial(take, chain))

    def take(chain: int, outcome: Timed) -> None:
        states[chain], draws = outcome.result
        trace.add(chain, draws, outcome.seconds)
        extend(chain)

    for chain in range(len(states)):
        extend(chain)
    while trace.length < goal:
        tasks.collect()
        yield
