"""From bytes to text."""

import codecs
import re

from enor.errors import SettingsError

SAVE_AS = "Save the table as CSV or xlsx."

_CONTROL_CODES = [chr(code) for code in (*range(0x09), *range(0x0E, 0x1B))]
_MARKS = (  # UTF-32's mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
)


def decode(content: bytes, source: str, advice: str = SAVE_AS) -> tuple[str, str]:
    """Return the text with plain line ends, and the name of its encoding. `advice` ends a refusal."""
    encoding = _wide_encoding(content)
    try:
        text = content.decode(encoding or "UTF-8")
    except UnicodeDecodeError:
        if encoding:
            raise SettingsError(f"{source} is not text, or is cut short. {advice}") from None
        encoding = _code_page(content)
        text = content.removeprefix(codecs.BOM_UTF8).decode(encoding, errors="replace")
    text = text.replace("\ufeff", "").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    if any(code in text for code in _CONTROL_CODES):
        raise SettingsError(f"{source} holds binary data, not text. {advice}")
    for line_end in ("\r\r\n", "\r\n", "\r") if "\r" in text else ():
        text = text.replace(line_end, "\n")
    return text, encoding or "UTF-8"


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Digits and separators are ASCII, so unmarked UTF-16 has its zeros in every other byte.
    start = content[:100_000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 10:
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    return None


def _code_page(content: bytes) -> str:
    """Guess the code page. Only µ, ³, ’, the non-breaking space and Russian units matter."""
    if re.search(rb"[/(\[., ](?:\xec\xea\xf1|[\xf1\xec]\xec|\xe3/|\xea\xe3/|[\xc3\xcc]\xcf\xe0)", content):
        return "Windows-1251"  # мкс, см, мм, г/, кг/, ГПа or МПа
    if re.search(rb"(?i)/c?m\xfc|[(\[]\xe6m", content):
        return "CP850"
    if re.search(rb"(?i)young\xd5s", content):
        return "Mac-Roman"
    return "Windows-1252"
