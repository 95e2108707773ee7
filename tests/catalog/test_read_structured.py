"""QuakeML, R files, DataFrames and ObsPy catalogs."""

import io

import pandas as pd
import pytest

from etaslab import InputError, read_catalog

QUAKEML = """<?xml version="1.0"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters publicID="smi:test/all">
<event publicID="smi:test/1">
  <preferredMagnitudeID>smi:test/m2</preferredMagnitudeID>
  <origin publicID="smi:test/o1"><time><value>1970-01-02T12:00:00Z</value></time>
    <longitude><value>10</value></longitude><latitude><value>20</value></latitude>
    <depth><value>500</value></depth></origin>
  <magnitude publicID="smi:test/m1"><mag><value>2</value></mag></magnitude>
  <magnitude publicID="smi:test/m2"><mag><value>3</value></mag></magnitude>
</event>
<event publicID="smi:test/2"><type>quarry blast</type>
  <origin publicID="smi:test/o2"><time><value>1970-01-03T00:00:00Z</value></time></origin>
  <magnitude publicID="smi:test/m3"><mag><value>1</value></mag></magnitude>
</event>
<event publicID="smi:test/3"/>
</eventParameters></q:quakeml>"""


def assert_the_preferred_values(catalog):
    assert (catalog.time.tolist(), catalog.magnitude.tolist()) == ([1.5], [3])
    assert catalog.columns["depth"].tolist() == [0.5]
    assert catalog.dropped == {"non-earthquake": 1, "no-time": 1}


def test_quakeml(read):
    assert_the_preferred_values(read(QUAKEML))


@pytest.mark.filterwarnings("ignore")
def test_obspy_catalog():
    obspy = pytest.importorskip("obspy")
    events = obspy.read_events(io.BytesIO(QUAKEML.encode()), format="QUAKEML")
    assert_the_preferred_values(read_catalog(events))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (QUAKEML.replace("?>", '?><!DOCTYPE q [<!ENTITY size "3">]>'), "entities"),
        (QUAKEML[:-40], "not well-formed.*line"),
        ('<?xml version="1.0"?><kml/>', "not QuakeML"),
    ],
)
def test_bad_xml(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_r_file_with_several_tables(tmp_path):
    import rdata

    tables = [pd.DataFrame({"ts": [day], "magnitudes": [3.0]}) for day in (1.0, 2.0)]
    rdata.write_rda(path := tmp_path / "runs", {"runs": tables})
    with pytest.raises(InputError, match=r"--table.*runs/1.*runs/2"):
        read_catalog(path)
    assert read_catalog(path, table=2).time == read_catalog(path, table="runs/2").time == 2
    rdata.write_rds(path, tables[0])
    assert read_catalog(path).time.tolist() == [1]


def test_data_frame_with_zoned_times_in_its_index():
    frame = pd.DataFrame({"Mw": [3, None]}, pd.DatetimeIndex(["1970-01-02T06:00+06:00"] * 2))
    catalog = read_catalog(frame)
    assert catalog.dated and catalog.time.tolist() == [1]
    assert catalog.dropped == {"no-magnitude": 1}


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: No such file"):
        read_catalog(tmp_path / "absent.csv")
