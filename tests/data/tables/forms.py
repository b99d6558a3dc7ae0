"""Workbooks to test with."""

import io
import re
import zipfile

import openpyxl


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return archive(parts(file.getvalue()))


def parts(content):
    """Without the part that holds the time of saving, so that equal sheets give equal bytes."""
    with zipfile.ZipFile(io.BytesIO(content)) as file:
        names = [name for name in file.namelist() if name != "docProps/core.xml"]
        # openpyxl spells an empty value in either way, as lxml is installed or not.
        return {name: file.read(name).replace(b"<v></v>", b"<v />") for name in names}


def archive(contents):
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w") as file:
        for name, data in contents.items():
            file.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, 1)
    return result.getvalue()


def edited(content, *changes):
    """The workbook with replacements in the XML of its first sheet."""
    contents = parts(content)
    name = "xl/worksheets/sheet1.xml"
    for old, new in changes:
        assert old in contents[name]
        contents[name] = contents[name].replace(old, new)
    return archive(contents)


def strict(content):
    """The workbook as Excel saves it in Strict Open XML."""
    usual = rb"schemas\.openxmlformats\.org/(spreadsheetml|officeDocument|drawingml)/2006/"
    contents = {
        name: re.sub(usual, rb"purl.oclc.org/ooxml/\1/", data) for name, data in parts(content).items()
    }
    book = contents["xl/workbook.xml"].replace(b"<workbook ", b'<workbook conformance="strict" ')
    return archive(contents | {"xl/workbook.xml": book})
