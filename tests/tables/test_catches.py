import datetime
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from humpback import HumpbackError, InputNote, read_catches
from tests.tables.files import with_notes, workbook, written

CLEAN = "year,catch\n1950,1200\n1951,350\n1952,12500\n"
EXPECTED = {1950: 1200, 1951: 350, 1952: 12500}


def totals(source, **options):
    catches, _ = with_notes(read_catches, source, **options)
    return dict(zip(catches.years.tolist(), catches.total.tolist(), strict=True))


ORDINARY = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "cp1252": "Año;Capturas\n1950;1\xa0200\n1951;350\n1952;12\xa0500\n".encode("cp1252"),
    "cp1251": "Промысел горбатых китов\nгод,добыча\n1950,1200\n1951,350\n1952,12500".encode(
        "cp1251"
    ),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "decimal commas": "year;catch\n1950;1200,0\n1951;350,0\n1952;12.500,0\n",
    "decimal commas first": "catch;year\n1200,0;1950\n350,0;1951\n12500,0;1952\n",
    "thousands commas": 'year,catch\n1950,"1,200"\n1951,350\n1952,"12,500"\n',
    "thousands points": "year;catch\n1950;1.200\n1951;350\n1952;12.500\n",
    "thousands apostrophes": "year;catch\n1950;1'200\n1951;350\n1952;12'500\n",
    "aligned with spaces": "year  catch\n1950   1200\n1951    350\n1952  12500\n",
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "header in another style": CLEAN.replace("year,catch", " YEAR , Total Catch "),
    "one column of any name": CLEAN.replace("catch", "fringe"),
    "titles and comments": 'Catches, by year\nYear:,2020\n# a 5" harpoon,"\n\n' + CLEAN + "\n,,\n",
    "NumPy's savetxt": "# year,catch\n1.950e+03,1.2e+03\n1.951e+03,3.5e+02\n1.952e+03,1.25e+04\n",
    "R's row names": '"","year","n"\n"1",1950,1200\n"2",1951,350\n"3",1952,12500\n',
    "units row": CLEAN.replace("catch\n", "catch\n(yr),(whales)\n"),
    "total row": CLEAN + "Total 1950-52,14050\n",
    "unlabelled total row": CLEAN + ",14050\n",
    "footnote": CLEAN + "Source: IWC, 2006\n",
    "total row in other words": CLEAN + "Overall total,14050\nSuma,14050\n",
    "unlabelled total above a footnote": CLEAN + ",14050\n1 Includes Soviet catches\n",
    "years under another name": CLEAN.replace("year", "Año").encode("mac_roman"),
    "a space after a quotation": 'year, catch\n1950, "1,200" \n1951, 350\n1952, "12,500" \n',
    "by sex, with a share": "year,m,f,total,% f\n1950,600,600,1200,50\n1951,,,350\n1952,,,12500\n",
    "repeated header": CLEAN.replace("1952", "year,catch\n1952"),
    "unsorted": "year,catch\n1952,12500\n1950,1200\n1951,350\n",
    "seasons": "season,catch\n1950/51,1200\n1951-1952,350\n1952–53,12500\n",
    "semicolons in remarks": "year,catch,note\n1950,1200,a;b\n1951,350,c;d\n1952,12500,e;f\n",
    "a catch method": "year,n,catch method\n1950,1200,net\n1951,350,net\n1952,12500,gun\n",
    "by sex": "year,M,F,unknown\n1950,700,400,100\n1951,,,350\n1952,6000,6500,0\n",
    "by sex, with totals": "year,male,female,all\n1950,700,500,1200\n1951,,,350\n1952,1,12499,\n",
    "by sex, two headers": "Year,Catch,\n,Male,Female\n1950,700,500\n1951,50,300\n1952,12500,0",
    "by sex, in rows": "year,sex,catch\n1950,M,700\n1950,F,500\n1951,U,350\n1952,F,12500\n",
}


@pytest.mark.parametrize("content", ORDINARY.values(), ids=ORDINARY)
def test_an_ordinary_file_reads_as_the_clean_one(tmp_path, content):
    assert totals(written(tmp_path, content)) == EXPECTED


AMBIGUOUS = [
    ("year,core,fringe\n1950,1,2\n", '"core" and "fringe"', {"column": "Fringe"}, [2]),
    ("year,catch,bycatch\n1950,1,2\n", "column='catch'", {"column": ["catch", "3"]}, [3]),
    ("year,a,b,total\n1950,1,2,3\n", "column='total'", {"column": "total"}, [3]),
    ("year,cumulative catch\n1950,1\n", "unit other", {"column": "2"}, [1]),
    ("year,catch (thousands)\n1950,2\n", "unit other", {"column": "2"}, [2]),
    ("1950;1;2\n1951;3;4\n", "row 1: .*no header", {"header": "year,x,catch"}, [2, 4]),
    ("1950;1;2\n", "'year,column2,column3'", {"header": "year,a,b", "column": "b"}, [2]),
    ("when,catch\n1950,1900\n", "year_column=", {"year_column": "when"}, [1900]),
    ("year,bycatch,direct\n1950,1,2\n", "which column", {"column": "direct"}, [2]),
    ("year,shore catch,pelagic\n1950,1,2\n", "which column", {"column": ["2", "3"]}, [3]),
    ("year,catch (10³)\n1950,2\n", "unit other", {"column": "2"}, [2]),
    ("year,m,f,sea catch,shore\n1950,1,1,2,3\n", "which column", {"sexes": "sum"}, [2]),
    ("year,catch (t)\n1950,2\n", "unit other", {"column": "2"}, [2]),
    ("year,catch\n1950,1\n1950,2\n", "row 3, .*also in row 2", {"sum_rows": True}, [3]),
    ("year,area,catch\n1950,IV,1\n1950,V,2\n", "rows='area=NAME'", {"rows": "area=iv"}, [1]),
    ("year,catch\n1950,1\n1951,-9\n", 'row 3, column "catch": "-9"', {"missing": -9}, [1, 0]),
    ("year,catch\n1950,1\n1951,NA\n", "missing='NA'", {"missing": "NA"}, [1, 0]),
    ("year,catch,boats\n1950,1,2\n1951,9²,2\n", '"9²" is not', {"rows": "row!=3"}, [1]),
    ("year,catch\n1950,1\n19999,2\n", "row 3, .*limits", {"rows": "year<2000"}, [1]),
    ("year,catch\n195,1\n1951,2\n1952,3\n", "row 2, .*gap", {"rows": "year>=1900"}, [2, 3]),
    ("year,catch\n1950,1\n1951-55,2\n", "not a year", {"rows": "row!=3"}, [1]),
    ("year,catch\n1950,1.234\n1951,5\n", "1.234 .* or 1234", {"decimal": "comma"}, [1234, 5]),
    ("year;catch\n1950;1,234\n", "Say which", {"decimal": "comma"}, [1.234]),
    ("year,m,f,total\n1950,1,2,4\n", "row 2, .*add up to 3", {"sexes": "partial"}, [4]),
    ("year,m,f,boats\n1950,1,2,9\n", "sexes='sum'", {"sexes": "sum"}, [3]),
    ("year,m,f,catch\n1950,3,2,4\n", "add up to 5", {"sexes": "ignore"}, [4]),
]


@pytest.mark.parametrize(("content", "message", "remedy", "expected"), AMBIGUOUS)
def test_an_ambiguous_file_gets_a_message_and_an_option_settles_it(
    tmp_path, content, message, remedy, expected
):
    path = written(tmp_path, content)
    with pytest.raises(HumpbackError, match=f"^{re.escape(str(path))}.*{message}"):
        totals(path)
    assert list(totals(path, **remedy).values()) == expected


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        ("year,catch\n", {}, "no rows of data"),
        ("year,catch\n1950,\n", {}, "holds no numbers"),
        ("year,catch\n1950,12,500\n", {}, "row 2: it has 3 cells"),
        ("year,catch,note\n1949,1,\n1950,12,500,\n", {}, "row 3: it has 4 cells"),
        ("year core fringe\n1949 1 2\n1950 3\n", {"column": "core"}, "row 3: it has 2 cells"),
        ('year,catch\n1950,"1\n1951,2\n', {}, "row 2: a quotation mark"),
        ("year;catch\n1950;1,5\n1951;2.5\n", {}, "row 3, .*used in row 2"),
        ("year,catch\n1950,5%\n", {}, "not a number"),
        ("year,catch,boats\n1950,12 whales,3\n", {}, '"12 whales" is not a number'),
        (CLEAN + "\nyear,estimate\n1999,11500\n", {}, "row 6: a second table"),
        ("year,area,n\n1950,IV,1\n1950,Total,1\n", {"sum_rows": True}, "row 3, column .*twice"),
        ("year,low,high\n1950,2,1\n", {"column": "low", "high_column": "high"}, "below the low"),
        (CLEAN, {"column": "cacth"}, 'Did you mean "catch"'),
        (CLEAN, {"column": "year"}, "used twice"),
        (CLEAN, {"rows": "year=1800"}, 'no row has "1800"'),
        (CLEAN, {"rows": "year"}, "not a test"),
        (CLEAN, {"sheet": "a"}, "not a workbook"),
        (CLEAN, {"encoding": "nonsense"}, "no text encoding"),
        (CLEAN, {"season": "last"}, "'first' or 'second'"),
        (b"PK\x03\x04 cut short", {}, "damaged"),
        (b"\xd0\xcf\x11\xe0 an xls file", {}, "Save it as xlsx"),
        pytest.param(b"0" * 20_000_001, {}, "20 MB", id="large"),
        pytest.param("year,catch\n" + "1950,1\n" * 200_001, {}, "200,000 rows", id="long"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, content, options, message):
    with pytest.raises(HumpbackError, match=message):
        totals(written(tmp_path, content), **options)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("year,catch\n1950,1\n1953,2\n", "count as zero catch: 1951-1952"),
        ("year,catch\n1950,1\n1951,\n", "counts as zero, in 1951"),
        ("year,catch\n1999/00,1\n", "first year, 1999"),
        ("year,catch,boats\n1950,1,2\n", 'not used: "boats"'),
        (ORDINARY["thousands commas"], "read as 1200"),
        ("year;catch\n1950;1.200\n", "read as 1200"),
        ("when,catch\n1950,1\n", 'years are column "when"'),
        (ORDINARY["total row"], "row 5, as a total"),
        (ORDINARY["cp1252"], "read as cp1252"),
        (ORDINARY["by sex"], "sum of the sexes"),
        ("year,catch\npre-1950,many\n1950,1\n1951,1\n", "row 2, as a remark"),
        ("ship,year,catch\n#A,1950,1\nB,1951,1\n#b2,1952,1\n", "row 4, as a comment"),
    ],
)
def test_what_is_assumed_is_noted(tmp_path, content, expected):
    assert expected in with_notes(read_catches, written(tmp_path, content))[1]


def test_a_clean_file_needs_no_note_and_a_note_is_a_warning(tmp_path):
    assert with_notes(read_catches, written(tmp_path, CLEAN))[1] == ""
    with pytest.warns(InputNote, match="1951"):
        read_catches(written(tmp_path, "year,catch\n1950,1\n1952,2\n"))


def test_sexes_ranges_and_seasons_reach_the_result(tmp_path):
    for name in ("by sex", "by sex, two headers", "by sex, in rows"):
        catches, _ = with_notes(read_catches, written(tmp_path, ORDINARY[name]))
        assert (catches.males[0], catches.females[0]) == (700, 400 if name == "by sex" else 500)
    path = written(tmp_path, "year,low,high\n1999/00,1,3\n")
    catches = read_catches(path, column="low", high_column="high", season="second", multiplier=2)
    assert catches.to_frame().to_numpy().tolist() == [[2000, 1, 3]]
    assert catches.multiplier == 2


def test_workbooks(tmp_path):
    rows = [["Stock D"], [], [None, "Year", "Catch"], *([None, *pair] for pair in EXPECTED.items())]
    assert totals(workbook(tmp_path, Notes=[["Read me"]], Data=rows)) == EXPECTED
    other = [["year", "catch"], [1960, 1.234]]
    assert totals(workbook(tmp_path, Surveys=other, Catches=rows)) == EXPECTED
    two = workbook(tmp_path, Core=rows, Fringe=other)
    with pytest.raises(HumpbackError, match=r'several sheets.*"Core" and "Fringe"'):
        totals(two)
    assert totals(two, sheet="fringe") == totals(two, sheet=2) == {1960: 1.234}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([1951, "#REF!"], '"#REF!" is not a number'),
        ([1951, "=B2*2"], "calculates its formulas"),
        ([1951, True], "not a number"),
        ([datetime.date(2001, 2, 1), 1], "not a year"),
    ],
)
def test_a_workbooks_bad_cell_is_not_taken_for_a_blank(tmp_path, row, message):
    with pytest.raises(HumpbackError, match=f"row 3, .*{message}"):
        totals(workbook(tmp_path, Data=[["year", "catch"], [1950, 1], row]))


def test_dataframes_are_read_and_left_as_they_were():
    frame = pd.DataFrame({"Year": list(EXPECTED), "Catch": pd.array([1200, 350, 12500], "Int64")})
    before = frame.copy()
    assert totals(frame) == totals(frame.set_index("Year")) == totals(frame.astype(str)) == EXPECTED
    pd.testing.assert_frame_equal(frame, before)
    with pytest.raises(HumpbackError, match='DataFrame, row 2, column "Catch"'):
        totals(frame.assign(Catch=[1, np.inf, 2]))


@given(
    catches=st.dictionaries(st.integers(1800, 2020), st.integers(0, 10**7), min_size=1),
    style=st.sampled_from([",.", ";,", "\t.", "\t,", "|."]),
    grouped=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_any_series_survives_any_dialect(tmp_path_factory, catches, style, grouped, encoding, end):
    separator, mark = style
    marks = str.maketrans(".,", ",." if mark == "," else ".,")
    lines = [f"Année{separator}Captures"] + [
        f'{year}{separator}"{format(tenths / 10, ",.1f" if grouped else ".1f").translate(marks)}"'
        for year, tenths in catches.items()
    ]
    read = totals(written(tmp_path_factory.getbasetemp(), end.join(lines).encode(encoding)))
    assert read == {y: catches.get(y, 0) / 10 for y in range(min(catches), max(catches) + 1)}


PIECES = ["year", "catch", "m", "f", "1950", "1951", "1,2", "3", "Total", "#", '"', "é", "%", "-"]


@given(
    st.lists(st.sampled_from([*PIECES, *",,,;\t \n\n\n"]), max_size=30).map("".join), st.booleans()
)
def test_any_text_is_read_or_refused_cleanly(tmp_path_factory, text, headed):
    path = written(tmp_path_factory.getbasetemp(), "year,catch\n" * headed + text)
    try:
        outcome = all(value >= 0 for value in totals(path).values())
    except HumpbackError as error:
        outcome = str(error).startswith(str(path))
    assert outcome
