import time

from enor.execution import WorkerPool


def test_a_filler_waits_until_its_queue_has_nothing_else():
    with WorkerPool(1) as pool, pool.queue() as tasks:
        tasks.set_paused(True)
        filler, urgent = tasks.submit(time.monotonic_ns, is_filler=True), tasks.submit(time.monotonic_ns)
        tasks.set_paused(False)
        assert urgent.result() < filler.result()
