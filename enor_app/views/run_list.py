"""The table of saved runs, in which the visitor ticks some."""

from functools import partial

from markupsafe import Markup

from enor.results import GOOD
from enor.results.folder import is_claimed
from enor.text import wording
from enor_app.reporting.descriptions import settings_in_brief
from enor_app.reporting.glossary import with_terms
from enor_app.reporting.markup import group, tag
from enor_app.server.caching import cached_with_settings
from enor_app.server.job_manager import JobManager
from enor_app.server.run_store import Entry
from enor_app.session.visit import Visit
from enor_app.views.controls import checkbox
from enor_app.views.page import Page

_HEADINGS = ("Name", "State", "Settings", "R̂", "ESS", "Training CRPS", "Relative CRPS of packets")
_in_brief = cached_with_settings(settings_in_brief)


def run_list(page: Page, entries: list[Entry], is_short: bool) -> Markup:
    head = tag("tr", *(tag("th", with_terms(heading), scope="col") for heading in _HEADINGS))
    body = tag("tbody", *(_row(page, entry) for entry in entries))
    return group(
        f"scroll prose wide run-list {'short' if is_short else ''}", tag("table", tag("thead", head), body)
    )


def state_of(jobs: JobManager, entry: Entry) -> str:
    status = entry.summary.get("status")
    if status is None:
        return "Unreadable"
    if job := jobs.job(entry.key):
        return "Paused" if job.paused else "Running"
    if status == "running":
        return "Running" if is_claimed(entry.folder) else "Interrupted"
    if status != "finished" or entry.is_sweep:
        return str(status).capitalize()
    state = GOOD if entry.summary["converged"] else "Needs more draws"
    trust = f", trust {entry.summary['trust']}" if entry.summary.get("trust") else ""
    return f"Example: {state}{trust}" if entry.is_example else state + trust


def _row(page: Page, entry: Entry) -> Markup:
    visit = page.visit
    summary = entry.summary
    figures = wording.sampler_figures(summary)
    title = entry.title_for(visit.visitor)
    cells = (
        checkbox(
            page, f"tick:{entry.key}", title, entry.key in visit.ticked, partial(_tick, visit, entry.key)
        ),
        state_of(visit.host.jobs, entry),
        _in_brief(entry.settings, entry.is_sweep) if entry.settings else visit.in_words(entry.problem),
        figures["R̂"],
        figures["ESS"],
        wording.number(summary.get("training_crps"), ".4f"),
        ", ".join(wording.number(crps, ".2f") for crps in summary.get("packet_relative_crps", {}).values()),
    )
    return tag("tr", *(tag("td", cell) for cell in cells), data_key=entry.key)


def _tick(visit: Visit, key: str, is_ticked: bool) -> None:
    visit.ticked = [each for each in visit.ticked if each != key]
    if is_ticked:
        visit.ticked.append(key)
