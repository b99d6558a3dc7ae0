"""The one l_gp to take, at the top of the l_gp tab."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from markupsafe import Markup

from enor.results import Advice, Preview, Sweep, advise_l_gp, run_folder, sweep_differences
from enor.settings import Settings, scales_of
from enor.text import wording
from enor_app.reporting.glossary import with_terms
from enor_app.reporting.markup import group, tag
from enor_app.session.edits import L_GP
from enor_app.views.controls import button
from enor_app.views.page import Page

Previews = tuple[tuple[float, Preview | None], ...]


def advice(page: Page, previews: Previews) -> Markup:
    """Answer from a sweep of these settings if there is one, and else from the previews."""
    visit = page.visit
    watched = visit.results.watch(visit.view.sweep)
    if watched and (found := _from_sweep(watched.result, page.settings)):
        source = f"This comes from the {len(watched.result.runs)} runs of the sweep below."
        run = run_folder(Path(watched.key), found.l_gp).as_posix()
        return _panel(page, found, source, partial(visit.open, run))
    if found := visit.needs.derive(_from_previews, previews):
        source = "This comes from previews. A sweep, below, checks it with full runs."
        return _panel(page, found, source, partial(visit.form.change, {L_GP: found.l_gp}))
    return group("panel", "The advice on l_gp comes here once the previews are ready.", data_key="advice")


def _panel(page: Page, found: Advice, source: str, adopt: Callable[[], object]) -> Markup:
    value = wording.length(float(f"{found.l_gp:.2g}"), scales_of(page.settings).as_attributes())
    own = page.settings.number(L_GP)
    suits = own != "infer" and found.range[0] <= own <= found.range[1]
    sentences = f"{found.reason} {'Yours does about as well, so you may keep it. ' if suits else ''}{source}"
    words = group("grow", tag("b", f"Take l_gp = {value}."), " ", with_terms(sentences))
    use = button(page, f"Use {value}", adopt, own != found.l_gp, name="adopt")
    return group("row wrap panel", words, use, data_key="advice")


def _from_sweep(sweep: Sweep, settings: Settings) -> Advice | None:
    return sweep.advice if len(sweep.runs) > 1 and not sweep_differences(sweep.settings, settings) else None


def _from_previews(previews: Previews) -> Advice | None:
    return advise_l_gp({l_gp: preview for l_gp, preview in previews if preview})
