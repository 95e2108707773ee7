import pytest

from etaslab import InputError

GOOD = ["2020-01-01T01:00:01,10,3.5,Town", "2020-02-01T01:00:02,11,4.5,Town"]
BAD = {
    "magnitude": "1950-01-01T00:00:00,10,big,Town",
    "latitude": "1950-01-01T00:00:00,100,3,Town",
    "date": "1950-00-00,10,3,Town",
    "cells": "1950-01-01T00:00:00,10,5,3,Town",
}


def text_with(*rows):
    return "\n".join(["time,lat,mag,near", *rows, *GOOD])


@pytest.mark.parametrize("kind", BAD)
def test_a_bad_row_matters_only_within_the_span(read, kind):
    text = text_with(BAD[kind])
    for span in [(None, None), ("1940-01-01", None), (None, "1960-01-01")]:
        with pytest.raises(InputError, match=r"line 2.*--skip-bad-rows"):
            read(text, span=span)
    for span in [("1970-01-01", None), (None, "1940-01-01")]:
        assert read(text, span=span).dropped == {"bad-row": 1}


def test_bad_rows_are_skipped_counted_and_named(read):
    catalog = read(text_with(*BAD.values()), skip_bad_rows=True)
    assert catalog.magnitude.tolist() == [3.5, 4.5] and catalog.dropped == {"bad-row": 4}
    assert sorted(note.split("line ")[1][0] for note in catalog.notes) == list("2345")
    assert catalog.warnings[1:] == (
        "4 of 6 rows (67%) are dropped as bad-row; check those rows in the file",
    )


def test_the_row_named_is_one_within_the_span(read):
    with pytest.raises(InputError, match="line 3: 'huge'"):
        read(text_with(BAD["magnitude"], "2020-01-05,1,huge,x"), span=("2000-01-01", None))


def test_old_rows_with_only_a_year(cli, tmp_path):
    (path := tmp_path / "a").write_text(
        "Year\tMo\tDy\tMag\n-2150\t\t\t7\n1400\t\t\t6\n2022\t3\t1\t5"
    )
    assert cli("info", path).code == 2
    for options in (["--start", "1970-01-01"], ["--skip-bad-rows"]):
        assert cli("info", path, *options, "--json").json["dropped"] == {"bad-row": 2}


def test_skipping_is_neither_offered_nor_done_when_every_row_is_bad(read):
    for skip in (False, True):
        with pytest.raises(InputError, match="--columns magnitude=NAME") as refusal:
            read("time,mag,size\n1,300,3\n2,400,4\n", skip_bad_rows=skip)
        assert "--skip" not in str(refusal.value)


@pytest.mark.parametrize("word", ["不明", "Unknown", "n.d.", "-.-", "desconocida", "N/D", "未知"])
def test_a_word_for_unknown_is_a_missing_value(read, word):
    catalog = read(f"time,depth,mag\n1,5,{word}\n2,{word},3\n3,5,4\n")
    assert catalog.magnitude.tolist() == [3, 4] and catalog.dropped == {"no-magnitude": 1}
