"""Runs short, pure tasks on worker processes, on this machine or on a Dask cluster."""

from enor.execution.cluster import Cluster
from enor.execution.pool import Mapper, Stopped, TaskQueue, Timed, WorkerPool, map_here, timed
from enor.execution.processes import share_imports

__all__ = [
    "Cluster",
    "Mapper",
    "Stopped",
    "TaskQueue",
    "Timed",
    "WorkerPool",
    "map_here",
    "share_imports",
    "timed",
]
