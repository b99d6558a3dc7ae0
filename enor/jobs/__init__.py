"""Runs and sweeps in the background, with handles to watch, pause and stop them."""

from enor.jobs.job import Job, finished_run, start_or_resume
from enor.jobs.progress import Progress
from enor.jobs.progress_bar import follow, stop_and_save
from enor.jobs.replay import Replay
from enor.jobs.sweep_job import AnyJob, SweepJob, coarse_to_fine, resume_job
from enor.prediction.warm_up import warm_up_tasks
from enor.support.stages import Stage

__all__ = [
    "AnyJob", "Job", "Progress", "Replay", "Stage", "SweepJob", "coarse_to_fine", "finished_run", "follow",
    "resume_job", "start_or_resume", "stop_and_save", "warm_up_tasks",
]  # fmt: skip
