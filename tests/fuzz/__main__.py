"""`python -m tests.fuzz [READER …]`: give each reader changed copies of valid files. It needs Linux.

Each must give a result or a `SettingsError`, with no warning, within a cap on memory and on processor time.
"""

import argparse
import random
import resource
import signal
import sys
import time
import traceback
import warnings
from collections import Counter

import psutil

from enor.errors import SettingsError
from tests.fuzz.mutations import mutated
from tests.fuzz.readers import READERS

_MORE_BYTES, _HANG_SECONDS, _LONGEST_MESSAGE = 2**30, 20, 1000


class Hang(BaseException):
    """No `except Exception` in a reader can swallow it."""


def interrupt(*_):
    raise Hang


def outcome(read, content, rng):
    signal.setitimer(signal.ITIMER_VIRTUAL, _HANG_SECONDS)
    try:
        read(content, rng)
    except SettingsError as error:
        assert len(str(error)) < _LONGEST_MESSAGE, "the message is too long"
        return "refused"
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return "read"


def fuzz(name, cases, seconds):
    """Print each kind of failure once, with the case that repeats it, and return how many failed."""
    samples, read = READERS[name]
    texts, counts, seen, slowest = samples(), Counter(), set(), (0, 0)
    end = time.process_time() + seconds
    for case in cases:
        if (start := time.process_time()) > end:
            break
        rng = random.Random(f"{name} {case}")
        content = mutated(rng.choice(texts), rng)
        try:
            counts[outcome(read, content, rng)] += 1
        except (Exception, Hang) as error:
            counts["failed"] += 1
            if (place := str(traceback.extract_tb(error.__traceback__)[-1])) not in seen:
                seen.add(place)
                print(
                    f"{name} --first {case} --cases 1: {content[:200]!r}\n{traceback.format_exc(-4)[-1500:]}"
                )
        slowest = max(slowest, (time.process_time() - start, case))
    print(f"{name}: {dict(counts)}; the slowest is case {slowest[1]}, at {slowest[0]:.2f} s", flush=True)
    return counts["failed"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("readers", nargs="*", default=list(READERS), help=", ".join(READERS))
    parser.add_argument("--seconds", type=float, default=120, help="of processor time, for each reader")
    parser.add_argument("--cases", type=int, default=10**9, help="at most, for each reader")
    parser.add_argument("--first", type=int, default=0, help="the number of the first case")
    options = parser.parse_args()
    cap = psutil.Process().memory_info().vms + _MORE_BYTES
    resource.setrlimit(resource.RLIMIT_AS, (cap, resource.getrlimit(resource.RLIMIT_AS)[1]))
    signal.signal(signal.SIGVTALRM, interrupt)
    warnings.simplefilter("error", RuntimeWarning)
    warnings.simplefilter("error", UserWarning)
    numbers = range(options.first, options.first + options.cases)
    sys.exit(any([fuzz(name, numbers, options.seconds) for name in options.readers]))
