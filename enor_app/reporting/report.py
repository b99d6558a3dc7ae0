"""A run or a sweep as one HTML file that needs no network."""

from collections.abc import Iterable, Sequence

from bokeh.embed import components
from bokeh.resources import Resources

from enor import plots, wording
from enor.plots import Chart
from enor.results import Run, Sweep, recommend_l_gp, trust_verdict, verdict
from enor.settings import Settings, departures_from, what_was_read
from enor_app.reporting.charts import run_traces
from enor_app.reporting.markup import Html, asset, caption, joined, table, tag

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
        drawn_plots = [plots.Drawing(plot, chart.title).figure for plot in chart.plots]
        for plot in drawn_plots:
            plot.update(sizing_mode="stretch_width", height=max(120, _CHART_HEIGHT // len(drawn_plots)))
        script, places = components(drawn_plots)
        drawn = Html(plots.legend(chart.looks) + "".join(places) + script)
        figures.append(tag("figure", tag("h3", chart.title), drawn, caption(chart.caption)))
    return tag("div", *figures, class_="gallery")


def _run_parts(run: Run) -> list[Html]:
    outcomes, data = filter(None, (verdict(run), trust_verdict(run.summary))), run.predictions
    parts = [tag("p", tag("b", outcome.headline), ". ", outcome.advice) for outcome in outcomes]
    parts.append(table(("Figure", "Value"), wording.run_figures(run.summary).items()))
    if data is not None:
        if "record" in data:
            charts = [plots.record_chart(data), plots.spectrum_chart(data)]
        else:
            charts = [plots.bar_chart(data), plots.measured_velocity_chart(data)]
        charts += [plots.kernel_chart(data), plots.group_velocity_chart(data), plots.dispersion_chart(data)]
        charts += [
            plots.packet_chart(data, i)._replace(
                title=f"{'Held back' if 'record' in data else 'Packet'}, {label}"
            )
            for i, label in enumerate(plots.packet_labels(data))
        ]
        charts += [plots.load_scores_chart(data, data[[]], score) for score in ("crps", "coverage")]
        charts += [plots.field_chart(data)] if "compliance_median" in data else []
        parts += [tag("h2", "Predictions"), gallery(charts)]
    if (draws := run.draws) is not None and plots.has_draws(draws):
        names = plots.labels_in(draws)
        charts = [
            run_traces(draws, run.settings, names[:3]),
            *(plots.marginal_chart(draws, name) for name in names if name.startswith("ln ")),
        ]
        charts += [
            plots.rank_chart(draws, names[0]),
            plots.acceptance_chart(draws, run.settings["sampler.method"] == "mlda"),
        ]
        parts += [
            tag("h2", "The sampler"),
            gallery(charts),
            table(plots.DIAGNOSTICS_HEADINGS, plots.diagnostics_rows(draws)),
        ]
    return parts


def _sweep_parts(sweep: Sweep) -> list[Html]:
    parts = [tag("p", f"{len(sweep.runs)} of {len(sweep.values)} runs are finished. {sweep.error or ''}")]
    if sweep.runs:
        figures = {l_gp: wording.run_figures(sweep.runs[l_gp].summary) for l_gp in sorted(sweep.runs)}
        headings: Sequence[str] = list(next(iter(figures.values())))
        named = {l_gp: wording.length(l_gp, sweep.scores.attrs) for l_gp in figures}
        advice = [(purpose, named[l_gp], why) for purpose, l_gp, why in recommend_l_gp(sweep.scores)]
        parts += [
            table(("Purpose", "l_gp", "Why"), advice, "prose"),
            gallery(
                [
                    *(plots.score_chart(sweep.scores, sweep.values, which) for which in plots.SCORE_CHARTS),
                    plots.best_chart(sweep.scores, sweep.values),
                ]
            ),
            table(("l_gp", *headings), ([named[l_gp], *row.values()] for l_gp, row in figures.items())),
        ]
    return parts


def _settings_parts(settings: Settings) -> list[Html]:
    changed = [(key, text[:200]) for key, text in departures_from("default", settings).items()]
    without_paths = settings.replace(
        {"bar.table": "", "data.file": (), "data.record": settings["data.record"]}
    )
    read = (
        [tag("h2", "What was read"), tag("p", " ".join(sentences))]
        if (sentences := what_was_read(settings))
        else []
    )
    whole = tag("details", tag("summary", "settings.toml"), tag("pre", without_paths.to_toml()))
    listed = (
        table(("Setting", "Value"), changed, "prose") if changed else tag("p", "All are at their defaults.")
    )
    return [*read, tag("h2", "Settings"), joined([listed, whole])]
