"""A run or a sweep as one HTML file that needs no network."""

from collections.abc import Iterable, Sequence
from typing import Any

from markupsafe import Markup

from enor import plots
from enor.plots import Chart, chart_of, frame_of
from enor.results import Run, Sweep, advice_text, qualified_trust, recommend_l_gp, verdict
from enor.settings import Settings, departures_from, units_of, what_was_read
from enor.text import wording
from enor_app.reporting.charts import trace_arguments
from enor_app.reporting.markup import asset, group, joined, table, tag
from enor_app.reporting.scripts import CHART_SCRIPTS, offline_page, stored_parts


def report_html(result: Run | Sweep, title: str, log: Any = None) -> str:
    """Return the report. `log` is the `WellLog` behind the layers, if it is at hand."""
    parts = _sweep_parts(result) if isinstance(result, Sweep) else _run_parts(result)
    if log is not None:
        names = ["log", "averaging"] if log.lengths.size > 1 else ["log"]
        parts += [tag("h2", "The well log"), gallery(chart_of(name, log) for name in names)]
    return page(title, [*parts, *_settings_parts(result.settings, isinstance(result, Sweep))])


def page(title: str, parts: Iterable[Markup]) -> str:
    styles = asset("styles/text.css") + asset("styles/report.css")
    return offline_page(title, [tag("h1", title), *parts], styles, [*CHART_SCRIPTS, "stored_parts", "report"])


def gallery(charts: Iterable[Chart]) -> Markup:
    figures = []
    contents: dict[str, bytes] = {}
    for chart in charts:
        frame = frame_of(chart)
        contents |= frame.parts
        places = group("legend"), group("plots"), tag("p", chart.caption, class_="caption")
        figures.append(tag("figure", tag("h3", chart.title, class_="title"), *places, data_frame=frame.name))
    return group("gallery", *figures, stored_parts(contents))


def _run_parts(run: Run) -> list[Markup]:
    outcomes = filter(None, (verdict(run), qualified_trust(run.summary)))
    parts = [tag("p", tag("b", outcome.headline), ". ", outcome.advice) for outcome in outcomes]
    parts.append(table(("Figure", "Value"), wording.run_figures(run.summary).items()))
    if run.predictions is not None:
        parts += [tag("h2", "Predictions"), gallery(plots.prediction_charts(run.predictions).values())]
    if (draws := run.draws) is not None and plots.has_draws(draws):
        names = plots.labels_in(draws)
        charts = [
            chart_of("traces", *trace_arguments(draws, run.settings, names[:3])),
            *(chart_of("marginal", draws, name) for name in names if name.startswith("ln ")),
            chart_of("ranks", draws, names[0]),
            chart_of("acceptance", draws, run.settings["sampler.method"] == "mlda"),
        ]
        diagnostics = table(plots.DIAGNOSTICS_HEADINGS, plots.diagnostics_rows(draws))
        parts += [tag("h2", "The sampler"), gallery(charts), diagnostics]
        if units := plots.units_note(draws, names):
            parts.append(tag("p", units, class_="caption"))
    return parts


def _sweep_parts(sweep: Sweep) -> list[Markup]:
    parts = [tag("p", f"{len(sweep.runs)} of {len(sweep.values)} runs are finished. {sweep.error or ''}")]
    if sweep.advice:
        parts.insert(0, tag("p", tag("b", advice_text(sweep.advice, sweep.scores.attrs))))
    if sweep.runs:
        figures = {l_gp: wording.run_figures(sweep.runs[l_gp].summary) for l_gp in sorted(sweep.runs)}
        headings: Sequence[str] = list(next(iter(figures.values())))
        named = {l_gp: wording.length(l_gp, sweep.scores.attrs) for l_gp in figures}
        advice = [(purpose, named[l_gp], why) for purpose, l_gp, why in recommend_l_gp(sweep.scores)]
        parts += [
            tag("h2", "If only one purpose matters"),
            table(("Purpose", "l_gp", "Why"), advice, "prose"),
            gallery(plots.sweep_charts(sweep.scores, sweep.values).values()),
            table(("l_gp", *headings), ([named[l_gp], *row.values()] for l_gp, row in figures.items())),
        ]
    return parts


def _settings_parts(settings: Settings, is_sweep: bool) -> list[Markup]:
    units = units_of(settings)
    changed = [
        (key, (units.text(key, settings[key]) if units.converts(key) else text)[:200])
        for key, text in departures_from("default", settings).items()
        if not (is_sweep and key == "model.l_gp")
    ]
    without_paths = settings.replace(
        {"bar.table": "", "data.file": (), "data.record": settings["data.record"]}
    )
    read = (
        [tag("h2", "What was read"), tag("p", " ".join(sentences))]
        if (sentences := what_was_read(settings, is_sweep))
        else []
    )
    whole = tag("details", tag("summary", "settings.toml"), tag("pre", without_paths.to_toml()))
    listed = (
        table(("Setting", "Value"), changed, "prose") if changed else tag("p", "All are at their defaults.")
    )
    return [*read, tag("h2", "Settings"), joined([listed, whole])]
