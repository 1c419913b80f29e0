import io
import zipfile
from datetime import date

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from bot.errors import UserError
from bot.files.archives import open_zip, read_member
from bot.files.tables import Table


def read(content):
    table = Table(io.BytesIO(content), "t", ["id", "note"])
    return table.keys, [(row.number, row.cells) for row in table]


def workbook(*sheets):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"default_date_format": "dd/mm/yy"}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return output.getvalue()


def zipped(name, content):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return output.getvalue()


@pytest.mark.parametrize(
    ("content", "row"),
    [
        ('id,note\n1,"å, b"\n'.encode(), 2),
        ("id;note\r\n1;å, b\r\n".encode("cp1252"), 2),
        ("id\tnote\r\n1\tå, b".encode("utf-16"), 2),
        ("id|note\r1|å, b\r".encode("utf-8-sig"), 2),
        ("sep=:\nid:note\n1:å, b\n".encode(), 3),
        ("Answers, May, by id, all\n\n ID ; Note ;;\n;;\n 1 ; å, b ;;\n\n;;\n".encode(), 5),
        ('id, note\n1, "å, b" \n'.encode(), 2),
        (workbook([["About"]], [["Title"], [], ["ID", "Note "], [1.0, "å, b"]]), 4),
        (workbook([[None, None, "id", "note"], [], [None, None, 1, "å, b"]]), 3),
    ],
    ids=range(9),
)
def test_saved_forms_give_the_same_table_with_real_row_numbers(content, row):
    assert read(content) == (("id", "note"), [(row, ["1", "å, b"])])


def test_short_rows_are_padded_and_cells_may_span_lines():
    assert read(b'id,note\n1,"a\r\nb"\n2\n')[1] == [(2, ["1", "a\nb"]), (3, ["2", ""])]


def test_workbook_cells_read_as_they_show():
    content = workbook([["id", "note"], [0.1 + 0.2, date(2024, 3, 4)]])
    assert read(content)[1] == [(2, ["0.3", "2024-03-04"])]


@pytest.mark.parametrize(
    ("number_format", "shown"), [("0%", "7%"), ("0.0 %", "7%"), ('0.00"%"', "0.07")]
)
def test_a_percentage_reads_as_it_shows(number_format, shown):
    book, output = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["id", "note"])
    book.active.append([0.07, 0.07])
    book.active["B2"].number_format = number_format
    book.save(output)
    assert read(output.getvalue())[1] == [(2, ["0.07", shown])]


def test_escaped_control_characters_in_a_workbook_are_decoded():
    rows = [["id", "note\r"], ["Never\r", "one\r\ntwo"], [2, "file_x0041_"]]
    assert b"Never_x000D_" in zipfile.ZipFile(io.BytesIO(workbook(rows))).read(
        "xl/sharedStrings.xml"
    )
    assert read(workbook(rows)) == (
        ("id", "note"),
        [(2, ["Never", "one\ntwo"]), (3, ["2", "file_x0041_"])],
    )


def test_a_heading_is_found_however_its_accents_are_stored():
    assert Table(io.BytesIO("id,A\u030ar\n".encode()), "t", ["id"]).column("år") == 1


def test_a_second_sheet_of_answers_is_not_passed_over_in_silence(caplog):
    assert read(workbook([["id"], [1]], [["id"], [2]]))[1] == [(2, ["1"])]
    assert 'only the sheet "Sheet1"' in caplog.text


def test_a_hidden_sheet_is_read_only_when_it_is_named(caplog):
    book, output = openpyxl.Workbook(), io.BytesIO()
    old, new = book.active, book.create_sheet("New")
    for sheet, rows in ((old, [["id", "note"], [1, "a"]]), (new, [["id"], [2], [3]])):
        for row in rows:
            sheet.append(row)
    old.sheet_state, new.row_dimensions[3].hidden = "hidden", True
    book.save(output)
    assert read(output.getvalue())[1] == [(2, ["2"]), (3, ["3"])]
    assert 'not "Sheet" (hidden)' in caplog.text
    assert "hidden or filtered out, such as row 3, were read too" in caplog.text
    assert [row.cells for row in Table(output, "t", ["id"], sheet="sheet")] == [["1", "a"]]
    with pytest.raises(UserError, match=r'no sheet "Old"\. It has "Sheet", "New"'):
        Table(output, "t", ["id"], sheet="Old")


def test_an_unnamed_first_column_with_values_is_kept():
    assert read(b'"",id\nr1,1\n') == (("", "id"), [(2, ["r1", "1"])])


def test_a_formula_without_a_result_gets_a_note(caplog):
    book, output = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["id", "note"])
    book.active.append([1, "=1+1"])
    book.save(output)
    assert read(output.getvalue())[1] == [(2, ["1", ""])]
    assert "cell B2, have no saved result" in caplog.text


def test_progress_runs_to_one():
    table = Table(io.BytesIO(b"id\n" + b"1\n" * 20_000), "t", ["id"])
    seen = [table.progress() for _ in table]
    assert seen == sorted(seen)
    assert seen[0] < 0.5
    assert seen[-1] == 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "no table was found"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"old Excel file \(\.xls\)"),
        (b'id,note\n1,"open\n2,b\n', "row 2: a quotation mark"),
        (b"id,note\n1,a,b\n", "row 2 has more cells"),
        (b"id," + b"x" * 5_000_000, "row 1 has over"),
        (workbook([["id"]])[:200], "damaged"),
        (zipped("content.xml", "x"), "not an xlsx workbook"),
        (zipped("xl/workbook.xml", "x"), "damaged"),
        (zipped("xl/workbook.xml", b" " * 21_000_000), "unpacks to 21 MB"),
    ],
    ids=range(9),
)
def test_a_bad_table_names_the_cause(content, cause):
    with pytest.raises(UserError, match=cause):
        read(content)


def test_a_table_is_read_from_inside_a_zip():
    archive = open_zip(io.BytesIO(zipped("a.csv", "id\n7\n")), "a.zip")
    assert read(read_member(archive, "a.csv", "a.zip")) == (("id",), [(2, ["7"])])


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.binary(max_size=40) | st.text('id,;"\n\t \ufeffsep=å', max_size=40).map(str.encode))
def test_any_bytes_give_even_rows_or_our_own_error(content):
    try:
        keys, rows = read(content)
    except UserError:
        return
    assert all(len(cells) == len(keys) for _, cells in rows)


def with_sheet(rows, doctype=""):
    """Put raw rows into a workbook, as other programs than Excel write them."""
    source, output = zipfile.ZipFile(io.BytesIO(workbook([["id", "note"]]))), io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name in source.namelist():
            text = source.read(name).decode()
            if name.endswith("sheet1.xml"):
                text = text.replace("</sheetData>", f"{rows}</sheetData>")
                text = text.replace("<worksheet", f"{doctype}<worksheet")
            archive.writestr(name, text)
    return output.getvalue()


def test_a_sheet_may_leave_out_places_cells_and_rows():
    rows = (
        '<row><c s="99"><v>1</v></c><c t="b"><v>1</v></c></row>'
        '<row r="5"><c r="B5" t="inlineStr"><is><t>a</t></is></c></row>'
        '<row r="6"><c t="s"><v>1</v></c>'
        '<c t="inlineStr"><is><r><t>b</t></r><r><t>c</t></r></is></c></row>'
        '<row r="7">\n<c r="A7"/>\n<c r="B7" t="str"><f>"d"</f><v>d</v></c></row>'
    )
    expected = [(2, ["1", "TRUE"]), (5, ["", "a"]), (6, ["note", "bc"]), (7, ["", "d"])]
    assert read(with_sheet(rows))[1] == expected


def test_a_long_sheet_is_read_whole():
    rows = [[number, number % 3 or None] for number in range(2000)]
    found = [cells for _, cells in read(workbook([["id", "note"], *rows]))[1]]
    assert found == [[str(number), str(note or "")] for number, note in rows]


@pytest.mark.parametrize(
    ("rows", "doctype"),
    [("<row><c><v>&a;</v></c></row>", '<!DOCTYPE x [<!ENTITY a "1">]>'), ("<row><c>", "")],
)
def test_a_sheet_with_entities_or_broken_xml_is_refused(rows, doctype):
    with pytest.raises(UserError, match="damaged"):
        read(with_sheet(rows, doctype))
