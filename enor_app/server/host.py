"""All that the visitors of one server share."""

import contextlib
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import cache

from enor.execution import Stopped, WorkerPool
from enor.jobs import warm_up_tasks
from enor_app.server.job_manager import JobManager
from enor_app.server.options import ServerOptions
from enor_app.server.previews import first_screen, light_previews, stored_previews, subject_of
from enor_app.server.running import is_known_to_be_private
from enor_app.server.shared_work import SharedWork
from enor_app.server.upload_store import UploadStore

_WORKER_NICENESS = 5  # the page comes first
_VISITORS_AT_ONCE = 100


class Host:
    def __init__(self, options: ServerOptions, pool: WorkerPool) -> None:
        self.pool = pool
        self.jobs = JobManager(options, pool)
        self.runs = self.jobs.store
        self.uploads = UploadStore(self.runs, options.max_disk)
        self.work = SharedWork(pool)
        # A visitor's messages are answered here, so that one who waits for the disk holds up no other.
        self.threads = ThreadPoolExecutor(_VISITORS_AT_ONCE, thread_name_prefix="enor-visit")

    @property
    def options(self) -> ServerOptions:
        return self.jobs.options

    def warm_up(self) -> None:
        stored_previews()
        with contextlib.suppress(Stopped), self.pool.queue(is_brief=True) as tasks:
            for future in [tasks.submit(task) for task in warm_up_tasks() * tasks.workers]:
                future.exception()
            # So that the first l_gp that somebody types need not wait for the kernel's fit.
            tasks.set_spare(True)
            for _ in light_previews(subject_of(first_screen()), tasks.map):
                pass

    def close(self) -> None:
        self.jobs.stop_all()
        self.pool.close()


@cache
def current_host() -> Host:
    options = ServerOptions.current(is_private=is_known_to_be_private())
    host = Host(options, WorkerPool(scheduler=options.scheduler, niceness=_WORKER_NICENESS))
    threading.Thread(target=host.warm_up, daemon=True).start()
    return host
