"""How runs and sweeps show themselves in a notebook."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

from enor.results.recommendations import Recommendation
from enor.results.verdicts import Verdict
from enor.text import wording

_COLOURS = {"good": "#2e8540", "warning": "#b86e00", "error": "#d1342f", "neutral": "inherit"}


def run_html(
    outcomes: Iterable[Verdict | None], summary: Mapping[str, Any], folder: Path | None, read: list[str]
) -> str:
    figures = [row for row in wording.run_figures(summary).items() if row[1] != wording.NO_VALUE]
    unstable = wording.unstable_note(summary["unstable_realisations"], summary["realisations"])
    return (
        "".join(_verdict(outcome) for outcome in outcomes if outcome)
        + _table(("Figure", "Value"), [*figures, ("Time taken", wording.duration(summary["seconds"]))])
        + _paragraph(unstable, _where(folder))
        + (f"<details><summary>What was read</summary>{_paragraph(*read)}</details>" if read else "")
    )


def preview_html(summary: Mapping[str, Any]) -> str:
    figures = [row for row in wording.run_figures(summary).items() if row[1] != wording.NO_VALUE]
    words = f"It has {summary['realisations']} realisations near the mode, and nothing was sampled."
    return _verdict(Verdict("neutral", "Preview", words)) + _table(("Figure", "Value"), figures)


def sweep_html(
    summaries: Mapping[float, Mapping[str, Any]],
    answer: str,
    advice: list[Recommendation],
    state: str,
    folder: Path | None,
) -> str:
    figures = {l_gp: wording.run_figures(summaries[l_gp]) for l_gp in sorted(summaries)}
    named = {l_gp: wording.length(l_gp, summaries[l_gp]) for l_gp in figures}
    unsettled = ", ".join(named[l_gp] for l_gp in figures if not summaries[l_gp]["converged"])
    scores = [[named[l_gp], *row.values()] for l_gp, row in figures.items()]
    return (
        _paragraph(answer)
        + _paragraph(state, unsettled and f"The chains did not converge at l_gp = {unsettled}.")
        + _table(
            ("Recommended for", "l_gp", "Why"),
            [(each.purpose, named[each.l_gp], each.reason) for each in advice],
        )
        + _table(("l_gp", *next(iter(figures.values()), ())), scores)
        + _paragraph(_where(folder))
    )


def _verdict(outcome: Verdict) -> str:
    return f'<p><b style="color:{_COLOURS[outcome.tone]}">{escape(outcome.headline)}.</b> {escape(outcome.advice)}</p>'


def _where(folder: Path | None) -> str:
    return "It is in memory only; save(folder) keeps it." if folder is None else f"It is stored in {folder}."


def _paragraph(*sentences: str) -> str:
    return f"<p>{escape(' '.join(filter(None, sentences)))}</p>"


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def row(kind: str, cells: Iterable[str]) -> str:
        return (
            "<tr>"
            + "".join(f'<{kind} style="text-align:left">{escape(cell)}</{kind}>' for cell in cells)
            + "</tr>"
        )

    body = "".join(row("td", cells) for cells in rows)
    return f"<table><thead>{row('th', headings)}</thead><tbody>{body}</tbody></table>" if rows else ""
