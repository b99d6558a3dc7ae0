"""A run or a sweep as one HTML file that needs no network."""

from collections.abc import Iterable, Sequence

from bokeh.embed import components
from bokeh.resources import Resources

from enor.runs.run import Run
from enor.runs.sweep import Sweep
from enor.runs.verdict import verdict
from enor.settings import Settings
from enor_app import wording
from enor_app.link import departures_from
from enor_app.markup import Html, asset, caption, joined, table, tag
from enor_app.parameters import parameter_names, scalar_labels
from enor_app.plots import diagnostics, dispersion, fit
from enor_app.plots.bar import bar_chart
from enor_app.plots.chart import Chart, legend
from enor_app.plots.drawing import Drawing
from enor_app.plots.packets import packet_chart, packet_labels
from enor_app.plots.sweep import SCORE_CHARTS, best_chart, score_chart
from enor_app.plots.traces import trace_chart
from enor_app.recommendations import recommendations

_CHART_HEIGHT = 270


def report_html(result: Run | Sweep, title: str) -> str:
    parts = _sweep_parts(result) if isinstance(result, Sweep) else _run_parts(result)
    return page(title, [*parts, *_settings_parts(result.settings)])


def page(title: str, parts: Iterable[Html]) -> str:
    # Not `render_js`, which would add links to the scripts of any Panel component ever imported.
    sources = [*Resources("inline", components=["bokeh"]).js_raw, asset("scripts/plot_keys.js")]
    script = joined(tag("script", Html(code)) for code in sources)
    style = tag("style", Html(asset("styles/text.css") + asset("styles/report.css")))
    meta = Html('<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">')
    head = tag("head", meta, tag("title", title), Html('<link rel="icon" href="data:,">'), style, script)
    return "<!doctype html>" + tag("html", head, tag("body", tag("h1", title), *parts), lang="en")


def gallery(charts: Iterable[Chart]) -> Html:
    figures = []
    for chart in charts:
        plots = [Drawing(plot, chart.title).figure for plot in chart.plots]
        for plot in plots:
            plot.update(sizing_mode="stretch_width", height=max(120, _CHART_HEIGHT // len(plots)))
        script, places = components(plots)
        drawn = Html(legend(chart.looks) + "".join(places) + script)
        figures.append(tag("figure", tag("h3", chart.title), drawn, caption(chart.caption)))
    return tag("div", *figures, class_="gallery")


def _run_parts(run: Run) -> list[Html]:
    outcome, data = verdict(run), run.predictions
    parts = [tag("p", tag("b", outcome.headline), ". ", outcome.advice)]
    parts.append(table(("Figure", "Value"), wording.run_figures(run.summary).items()))
    if data is not None:
        charts = [bar_chart(data), dispersion.kernel_chart(data), dispersion.group_velocity_chart(data)]
        charts += [dispersion.measured_velocity_chart(data), dispersion.dispersion_chart(data)]
        charts += [
            packet_chart(data, i)._replace(title=f"Packet, {label}")
            for i, label in enumerate(packet_labels(data))
        ]
        charts += [fit.load_scores_chart(data, data[[]], score) for score in ("crps", "coverage")]
        parts += [tag("h2", "Predictions"), gallery(charts)]
    if diagnostics.has_draws(run):
        names, scalars = parameter_names(run.settings), scalar_labels(run.settings)
        charts = [
            trace_chart(run, run.settings, names[:3]),
            *(diagnostics.marginal_chart(run, name) for name in scalars),
        ]
        charts += [diagnostics.rank_chart(run, names[0]), diagnostics.acceptance_chart(run)]
        parts += [
            tag("h2", "The sampler"),
            gallery(charts),
            table(diagnostics.TABLE_HEADINGS, diagnostics.diagnostics_rows(run)),
        ]
    return parts


def _sweep_parts(sweep: Sweep) -> list[Html]:
    parts = [tag("p", f"{len(sweep.runs)} of {len(sweep.values)} runs are finished. {sweep.error or ''}")]
    if sweep.runs:
        figures = {l_gp: wording.run_figures(sweep.runs[l_gp].summary) for l_gp in sorted(sweep.runs)}
        headings: Sequence[str] = list(next(iter(figures.values())))
        parts += [
            table(("Purpose", "l_gp", "Why"), recommendations(sweep.scores), "prose"),
            gallery([*(score_chart(sweep, which) for which in SCORE_CHARTS), best_chart(sweep)]),
            table(("l_gp", *headings), ([f"{l_gp:g}", *row.values()] for l_gp, row in figures.items())),
        ]
    return parts


def _settings_parts(settings: Settings) -> list[Html]:
    changed = [(key, text[:200]) for key, text in departures_from("default", settings).items()]
    whole = tag(
        "details", tag("summary", "settings.toml"), tag("pre", settings.replace({"bar.table": ""}).to_toml())
    )
    listed = (
        table(("Setting", "Value"), changed, "prose") if changed else tag("p", "All are at their defaults.")
    )
    return [tag("h2", "Settings"), joined([listed, whole])]
