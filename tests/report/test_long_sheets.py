"""A long sheet is filled in without the library, and must read the same."""

import io

from python_calamine import CalamineWorkbook

from vcplan.report import workbook

TEXTS = ["=1+1", "<b> & \"'", " wide ", "_x0041_", "Łódź", "", None, "1"]


def test_it_holds_the_same_cells_as_the_library_writes(monkeypatch):
    rows = [
        {"text": text, "number": number, "flag": number == 1, "last": 1 / 3}
        for text in TEXTS
        for number in (1, 1.0, -2.5e-7, 0, None)
    ]

    def read():
        packed = workbook.as_workbook({"short": rows[:2], "long": rows})
        book = CalamineWorkbook.from_filelike(io.BytesIO(packed))
        return [repr(book.get_sheet_by_name(name).to_python()) for name in book.sheet_names]

    by_the_library = read()
    monkeypatch.setattr(workbook, "_LONG", 10)
    assert read() == by_the_library
