"""The Diagnostics tab."""

import math

from markupsafe import Markup

from enor import plots
from enor.execution import Mapper
from enor.results import ESS_NEEDED, R_HAT_LIMIT, Run
from enor.text import wording
from enor_app.reporting.glossary import with_terms
from enor_app.reporting.markup import caption, group, joined, note, table, tag
from enor_app.views.card import card
from enor_app.views.controls import picker
from enor_app.views.page import Card, Page

_SECONDS_BETWEEN_LOOKS = 3  # at a run that is going, since these plots are costly


def diagnostics(page: Page) -> Markup:
    run = page.result.run
    key = page.result.key
    if run is None or run.draws is None or not plots.has_draws(run.draws):
        return note("Diagnostics need draws. Press Run, or open a run in the Runs tab.")
    if page.result.is_live:
        run = page.visit.needs.steady(("diagnostics", key), run, _SECONDS_BETWEEN_LOOKS)
    assert run.draws is not None
    labels = plots.labels_in(run.draws)
    first = picker(page, "parameter", "Parameter", labels)
    second = picker(page, "paired_with", "Paired with", [label for label in labels if label != first.value])
    arguments = {
        "marginal": [first.value],
        "pair": [first.value, second.value],
        "information": [],
        "ranks": [first.value],
        "autocorrelation": [first.value],
        "acceptance": [run.settings["sampler.method"] == "mlda"],
    }
    cards = (
        card(page, name, Card(page.chart(name, run.draws, *own), subject=f"{key} {own}"), kind="tall")
        for name, own in arguments.items()
    )
    work = page.visit.needs.compute((_every_parameter, run))
    listed = work.value or caption(work.problem or "Working out the table…")
    if page.result.is_live:  # the last table stays until the next is ready
        listed = page.visit.needs.steady(("table", key), listed, 0 if work.is_done else math.inf)
    tools = group("row wrap tools", first.menu, second.menu)
    return joined([tools, group("cards three", *cards), group("panel", tag("h2", "Every parameter"), listed)])


def _every_parameter(run: Run, map_: Mapper) -> Markup:
    assert run.draws is not None
    rows = []
    for *start, r_hat, bulk, tail in plots.diagnostics_rows(run.draws):
        agreed = r_hat if float(r_hat) <= R_HAT_LIMIT else tag("mark", r_hat)
        enough = bulk if float(bulk) >= ESS_NEEDED else tag("mark", bulk)
        rows.append([*start, agreed, enough, tail])
    words = (
        f"Marked: R̂ above {R_HAT_LIMIT}, or ESS below {ESS_NEEDED}. The multivariate ESS is "
        f"{wording.number(run.summary['ess_multivariate'], '.0f')}. "
        f"{plots.units_note(run.draws, plots.labels_in(run.draws))}"
    ).strip()
    return joined(
        [table(list(map(with_terms, plots.DIAGNOSTICS_HEADINGS)), rows, "wide tight short"), caption(words)]
    )
