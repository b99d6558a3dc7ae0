import pickle
from functools import partial

import numpy as np

from enor.data.windows import RecordedObservations
from enor.execution.transfer import run_remotely
from enor.model.grid import Grid


def test_a_worker_receives_observations_once():
    u, sizes = np.random.default_rng(0).normal(size=(4, 50, 161)), []

    def send(call):
        sizes.append(len(pickled := pickle.dumps(call)))
        return pickle.loads(pickled)()

    for data in (u, u.copy(), 2 * u):
        observations = RecordedObservations.of(Grid(8, 0.05, 0.02, 1.2), data)
        np.testing.assert_array_equal(run_remotely(send, partial(observations.waves)).u, data)
    assert [size > u.nbytes for size in sizes] == [False, True, False, False, True]
