"""The settings reference, generated from the declaration."""

from enor.settings.declaration import PARAMETERS, SECTIONS
from enor.settings.kinds import as_text


def reference_markdown() -> str:
    lines = []
    for section, declared in SECTIONS.items():
        lines += [f"### {declared.title}", "", "| key | default | allowed | meaning |", "|---|---|---|---|"]
        for key, parameter in PARAMETERS.items():
            if key.startswith(section + "."):
                default = as_text(parameter.default).strip(",").replace(",", ", ")
                lines.append(f"| `{key}` | {default} | {parameter.allowed} | {parameter.doc} |")
        lines.append("")
    return "\n".join(lines)
