import gzip

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from etaslab import InputError, read_catalog
from etaslab.catalog.readers import limits
from etaslab.catalog.write import catalog_table

HEADER = "time,mag,id,type,updated,depth"
ROWS = [
    "1,3.0,a,earthquake,2020-01-02,1",
    "1.0001,3.5,a,earthquake,2020-01-01,2",
    "2,,b,earthquake,,3",
    "2.5,-999,c,eq,,4",
    "3,2,d,Quarry Blast,,5",
    "4,2,e,qb,,6",
    "5,0,,,,7",
    "5,0,,induced or triggered event,,8",
]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=15)
@given(st.permutations(ROWS))
def test_rows_are_dropped_and_counted_whatever_their_order(read, rows):
    catalog = read("\n".join([HEADER, *rows]))
    assert catalog.dropped == {"no-magnitude": 2, "non-earthquake": 2, "repeated-id": 1}
    assert catalog.columns["depth"].tolist() == [1, 7, 8]
    assert catalog.notes == ("events at the same time as the one before, all kept: 1",)


@pytest.mark.parametrize(
    ("reason", "count"),
    [("no-magnitude", 5), ("non-earthquake", 5), ("repeated-id", 4), ("all", 8)],
)
def test_rows_can_be_kept(read, reason, count):
    catalog = read("\n".join([HEADER, *ROWS]), keep=[reason])
    assert len(catalog) == count == len(ROWS) - sum(catalog.dropped.values())


EVENT_ROWS = st.lists(
    st.tuples(
        st.sampled_from([1, 1.0001, 2, 2.37, 900.61]),
        st.sampled_from([10, 10.2, 80]),
        st.sampled_from(["2", "6.4", ""]),
        st.sampled_from(["a", "b", "c", "d", ""]),
        st.sampled_from(["eq", "eq", "qb"]),
        st.sampled_from(["final", "final", "deleted"]),
        st.sampled_from(["2020-01-01", "2020-01-02", ""]),
    ).map(lambda cells: "{},{},5,{},{},{},{},{}".format(*cells)),
    min_size=1,
    max_size=8,
)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=100)
@given(EVENT_ROWS, st.data())
def test_repeating_or_shuffling_rows_leaves_the_catalog_as_it_was(read, rows, data):
    def events(lines):
        header = "time,lon,lat,mag,id,type,status,updated"
        return catalog_table(read("\n".join([header, *lines]))).to_dict("list")

    rows = [*rows, "3.3,11,5,4,sound,eq,final,"]
    repeats = data.draw(st.lists(st.sampled_from(rows)))
    assert events(data.draw(st.permutations(rows + repeats))) == events(rows)
    assert "sound" in events(rows + rows)["event_id"]


def test_overlapping_downloads_keep_one_copy_of_each_event(reference_dir):
    catalog = read_catalog(reference_dir / "field2/overlapping_downloads_with_ids.csv")
    assert (len(catalog), catalog.magnitude.max()) == (12, 6.4)
    assert catalog.dropped == {"repeated-id": 4}


def located(*rows):
    """Rows of id, seconds, longitude and further cells."""
    lines = (f"{i},{1 + s / 86400!r},{lon},0,3,{','.join(rest)}" for i, s, lon, *rest in rows)
    return "\n".join(["id,time,lon,lat,mag,status,type,updated,note", *lines])


@pytest.mark.parametrize("shared", ["2.02203E+13", "9999999", "1"])
def test_an_id_that_distinct_events_share_drops_none_of_them(read, shared):
    catalog = read(located((shared, 0, 5), (shared, 9, 5), (shared, 9000, 5), (7, 0, 5), (7, 2, 5)))
    assert len(catalog) == 4 and catalog.dropped == {"repeated-id": 1}
    assert "3 rows share an id" in catalog.notes[0]


@pytest.mark.parametrize(("east", "count"), [(-179.9, 1), (100, 2)])
def test_revisions_lie_near_one_another(read, east, count):
    assert len(read(located(("a", 0, 179.9), ("a", 3, east)))) == count


@pytest.mark.parametrize(
    ("last", "reason"), [(("deleted", "eq"), "deleted"), (("final", "qb"), "non-earthquake")]
)
def test_a_last_revision_withdraws_the_earlier_ones(read, last, reason):
    text = located(("a", 1, 5, "auto", "eq", "2020-01-01"), ("a", 0, 5, *last, "2020-01-02"))
    assert read(text).dropped == {reason: 1, "repeated-id": 1}
    assert len(read(text, keep=reason)) == 1


def test_rows_count_once_only_if_every_cell_is_the_same(read):
    rows = [("", 7, 5, "", "", "", note) for note in ("x", "y", "x", "x")]
    catalog = read(located(*rows))
    assert len(catalog) == 2 and catalog.dropped == {"identical-row": 2}
    assert catalog.warnings == (
        "2 of 4 rows (50%) are dropped as identical-row; if that is wrong, give --keep "
        "identical-row",
    )
    assert len(read(located(*rows), keep="identical-row")) == 4


@pytest.mark.parametrize(("clock", "count"), [("", 3), (" 01:0{}", 3), (" 01:00:0{}", 2)])
def test_a_coarse_time_and_a_magnitude_can_agree_by_chance(read, clock, count):
    rows = [f"2020-01-0{day}{clock.format(day)},3" for day in (1, 1, 2)]
    assert len(read("\n".join(["date,mag", *rows]))) == count


@pytest.mark.parametrize(
    ("event_id", "kind", "count"),
    [
        ("smi:nz.org.geonet/2020p000001", "other event", 1),
        ("2020p000001", "volcano-tectonic", 1),
        ("uw1234", "other event", 0),
        ("quakeml:earthquake.usgs.gov/uw1234", "other event", 0),
        *(
            ("a", kind, 0)
            for kind in ("not locatable", "bomb detonation", "volcanic tremor", "lahar")
        ),
    ],
)
def test_event_types(read, event_id, kind, count):
    assert len(read(located((event_id, 0, 5, "", kind)))) == count


def test_an_unknown_reason_lists_the_known(read):
    with pytest.raises(InputError, match="non-earthquake"):
        read("time\n1\n", keep=["blasts"])


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    ("limit", "value"), [("MAX_EVENTS", 999), ("MAX_BYTES", 3000), ("MAX_LINE_BYTES", 100)]
)
def test_limits(read, monkeypatch, pack, limit, value):
    content = pack(b"time,mag\n" + b"1,3\n" * 1000 + b"#" * 200)
    assert len(read(content)) == 1000
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=f"{value:,} .*limit"):
        read(content)


def test_a_file_that_unpacks_out_of_all_proportion_is_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION_GRACE_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to over"):
        read(gzip.compress(b"time,mag\n" + b"1,3\n" * 100_000))
