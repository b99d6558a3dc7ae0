"""The Runs tab: what can be done with the ticked runs."""

from collections.abc import Callable
from functools import partial
from typing import Any

from markupsafe import Markup

from enor.plots import MOST_COMPARED
from enor_app.reporting.markup import group, joined, note, tag
from enor_app.server.run_store import LISTING_SECONDS, Entry
from enor_app.session import downloads
from enor_app.session.visit import Question, Visit
from enor_app.views.comparison import comparison
from enor_app.views.controls import NOTHING, box, button, refusable, refusal
from enor_app.views.page import Page
from enor_app.views.run_list import run_list, state_of


def runs(page: Page) -> Markup:
    visit = page.visit
    visit.needs.look_again(LISTING_SECONDS)
    entries = {entry.key: entry for entry in visit.host.jobs.entries(visit.visitor)}
    ticked = [entries[key] for key in visit.ticked if key in entries]
    question = visit.question
    if question and all(key in entries for key in question.keys):
        tools = _question(page, question.action, [entries[key] for key in question.keys])
    else:
        hint = note(f"Tick a run to act on it, or up to {MOST_COMPARED} to compare them.")
        tools = group("row wrap", *_buttons(page, ticked), hint)
    is_comparing = len(ticked) > 1
    listed = group("stack panel", tools, run_list(page, list(entries.values()), is_short=is_comparing))
    return joined([listed, comparison(page, ticked) if is_comparing else NOTHING])


def _buttons(page: Page, ticked: list[Entry]) -> list[Markup]:
    visit = page.visit
    jobs = visit.host.jobs
    are_own = bool(ticked) and all(jobs.owns(visit.visitor, entry.key) for entry in ticked)
    entry: Any = ticked[0] if len(ticked) == 1 else None
    is_whole = entry is not None and entry.settings is not None
    is_finished = is_whole and entry.summary["status"] == "finished"
    is_finished_run = is_finished and not entry.is_sweep
    is_unfinished = is_whole and not is_finished and state_of(jobs, entry) not in ("Running", "Paused")
    can_resume = are_own and (is_unfinished or (entry is not None and entry.mendable is not None))

    def asking(action: str, is_enabled: bool) -> Markup:
        return button(
            page, action, partial(_ask, visit, Question(action, tuple(e.key for e in ticked))), is_enabled
        )

    return [
        button(page, "Open", partial(_open, visit, entry), is_whole),
        button(page, "Replay", partial(_open, visit, entry, replay=True), is_finished_run),
        button(page, "Resume run", partial(_resume, visit, entry), can_resume, name="resume the ticked run"),
        asking("Add draws", is_finished_run and are_own),
        asking("Rename", is_whole and are_own),
        button(page, "Download", partial(_download, visit, entry), entry is not None),
        asking("Delete", are_own),
    ]


def _question(page: Page, action: str, entries: list[Entry]) -> Markup:
    visit = page.visit
    titles = [entry.title_for(visit.visitor) for entry in entries]
    names = ", ".join(f"“{title}”" for title in titles)
    cancel = button(page, "Cancel", partial(_ask, visit, None))
    if action == "Delete":
        delete = button(page, "Delete for good", partial(_delete, visit, entries), kind="main")
        return group("row wrap", cancel, delete, note(f"Delete {names}? This cannot be undone."))
    entry = entries[0]
    if action == "Rename":
        return _form(
            page, f"New name for {names}", titles[0], "Save name", partial(_rename, visit, entry), cancel
        )
    label = f"New number of draws in each chain of {names}"
    return _form(
        page, label, str(2 * entry.summary["draws"]), "Extend", partial(_extend, visit, entry), cancel
    )


def _form(
    page: Page, label: str, text: str, verb: str, answer: Callable[[str], None], cancel: Markup
) -> Markup:
    refused = page.visit.refusals.get("answer")
    entry = box("answer", label, refused.text if refused else text, bool(refused), autofocus=True)
    action = page.on(f"answer:{label}", refusable(page, "answer", answer))
    form = tag(
        "form", entry, tag("button", verb, class_="main"), cancel, class_="row wrap tools", data_action=action
    )
    return joined([form, refusal(page, "answer")])


def _ask(visit: Visit, question: Question | None) -> None:
    visit.question = question
    visit.refusals.pop("answer", None)


def _open(visit: Visit, entry: Entry, replay: bool = False) -> None:
    visit.open_afresh(entry.key, replay)
    _show_its_tab(visit, entry)


def _resume(visit: Visit, entry: Entry, draws: int | None = None) -> None:
    visit.resume(entry.key, draws)
    _show_its_tab(visit, entry)


def _show_its_tab(visit: Visit, entry: Entry) -> None:
    visit.show(tab="l_gp" if entry.is_sweep else "Overview")
    visit.question = None


def _extend(visit: Visit, entry: Entry, text: str) -> None:
    assert entry.settings is not None
    _resume(visit, entry, entry.settings.replace({"sampler.draws": text})["sampler.draws"])


def _rename(visit: Visit, entry: Entry, title: str) -> None:
    visit.host.jobs.rename(visit.visitor, entry.key, title)
    visit.question = None


def _download(visit: Visit, entry: Entry) -> downloads.Download:
    return downloads.archive(visit.host, entry.key, entry.title_for(visit.visitor))


def _delete(visit: Visit, entries: list[Entry]) -> None:
    visit.question = None
    for entry in entries:
        visit.host.jobs.delete(visit.visitor, entry.key)
        for name in ("run", "sweep"):
            if getattr(visit.view, name).partition("/")[0] == entry.key:
                visit.show(**{name: ""})
