"""The reproduction as one page and CSV files."""

import csv
import io
from pathlib import Path

from enor.plots import chart_csv
from enor.results.folder import write_whole
from enor_app.reporting.file_names import file_name
from enor_app.reporting.markup import table, tag
from enor_app.reporting.report import gallery, page
from enor_app.reproduction.claims import CLAIM_HEADINGS, claims
from enor_app.reproduction.comparison import COMPARISON_HEADINGS, TABLE_1_HEADINGS, comparison, table_1
from enor_app.reproduction.figures import figures
from enor_app.reproduction.plan import load_results

PAGE = "index.html"
_SOURCE = (
    "Published figures are from “Embedded Nonlocal Operator Regression (ENOR): Quantifying model error in "
    "learning nonlocal operators”, by Fan, Najm, Yu, Silling and D'Elia. The random bar has D = 0.5."
)
_REDUCED = "This is the reduced mode, which only exercises the code. Its numbers cannot be compared with the paper's."


def write_reproduction(folder: Path, reduced: bool) -> None:
    results = load_results(folder)
    parts = [tag("p", _SOURCE), *([tag("p", tag("mark", _REDUCED))] if reduced else [])]
    for title, name, headings, rows in (
        ("Table 1: training CRPS", "table1", TABLE_1_HEADINGS, list(table_1(results))),
        ("Other published numbers", "comparison", COMPARISON_HEADINGS, list(comparison(results))),
        ("The paper's claims", "claims", CLAIM_HEADINGS, claims(results)),
    ):
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([headings, *rows])
        write_whole(folder / f"{name}.csv", text.getvalue().encode())
        parts += [tag("h2", title), table(headings, rows, "prose")]
    for bar, own in results.items():
        for title, charts in figures(bar, own).items():
            parts += [tag("h2", f"{title}: the {bar} bar"), gallery(charts)]
            for number, chart in enumerate(charts, start=1):
                name = file_name(f"{bar} {title} {number}".lower(), ".csv")
                write_whole(folder / "figures" / name, chart_csv(chart).encode())
    write_whole(folder / PAGE, page("ENOR: the paper, reproduced", parts).encode())
