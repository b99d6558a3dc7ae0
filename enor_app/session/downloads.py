"""What a visitor can take away: a command, a settings file, a report, a whole run."""

import io
import shlex
import zipfile
from html import escape
from typing import NamedTuple

import xarray as xr

from enor.results import Run, Sweep, exported_files, waves_as_csv
from enor.results.folder import (
    POSTERIOR,
    PREDICTIONS,
    RECORD,
    SETTINGS,
    SUMMARY,
    SWEEP_PLAN,
    SWEEP_TABLE,
)
from enor.results.netcdf import netcdf_bytes
from enor.settings import Settings, applies, departures_from, packed_settings, specimen_of
from enor_app.reporting.file_names import file_name
from enor_app.reporting.report import report_html
from enor_app.server.host import Host
from enor_app.session.inputs import input_of_run

_LONGEST_COMMAND = 1500
_RESULTS = {SETTINGS, SUMMARY, POSTERIOR, PREDICTIONS, RECORD, SWEEP_PLAN, SWEEP_TABLE}


class Download(NamedTuple):
    name: str
    content: bytes


def command_for(preset: str, settings: Settings) -> str:
    words = ["--preset", preset] if preset != "default" else []
    for key, text in departures_from(preset, settings).items():
        words += ["--set", f"{key}={text}"] if applies(key, settings) else []
    if sum(map(len, words)) > _LONGEST_COMMAND or specimen_of(settings).is_private:
        words = [_settings_name(settings)]
    return shlex.join(["enor", "run", *words, "--out", "my-run"])


def settings_file(settings: Settings) -> Download:
    toml, record = settings.to_toml(), settings["data.record"]
    content = packed_settings(toml, record) if record else toml.encode()
    return Download(_settings_name(settings), content)


def _settings_name(settings: Settings) -> str:
    return "settings.zip" if settings["data.record"] else SETTINGS


def archive(host: Host, key: str, title: str) -> Download:
    folder = host.runs.folder(key)
    stem = file_name(title, "")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as bundle:
        # Summaries first: one that a run writes as it ends would not list the files that were read before.
        for path in sorted(folder.rglob("*"), key=lambda path: (path.name != SUMMARY, path)):
            if path.name in _RESULTS:
                bundle.writestr(f"{stem}/{path.relative_to(folder).as_posix()}", path.read_bytes())
    return Download(f"{stem}.zip", packed.getvalue())


def tables(run: Run, title: str) -> Download:
    stem, packed = file_name(title, "-tables"), io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name, content in exported_files(run).items():
            bundle.writestr(f"{stem}/{name}", content)
    return Download(f"{stem}.zip", packed.getvalue())


def signal_file(signals: xr.Dataset) -> Download:
    return Download(f"{signals.attrs['quantity']}.csv", waves_as_csv(signals))


def waves_file(waves: xr.Dataset) -> Download:
    return Download("prediction.nc", netcdf_bytes(waves))


def report(host: Host, key: str, result: Run | Sweep, title: str) -> Download:
    given = input_of_run(host, key, result.settings)
    text = report_html(result, title, given and given.log).replace(escape(str(host.runs.root)), "…")
    return Download(file_name(title, ".html"), text.encode())
