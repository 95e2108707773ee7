from concurrent.futures import ThreadPoolExecutor, wait

import etaslab
from etaslab.folders import whole_folder
from etaslab.plots.advisory import folder as advisory


def test_a_run_that_waits_reviews_and_keeps_the_one_it_waited_for(first_day, tmp_path, monkeypatch):
    def read_summary(_, folder):
        reviewed.append((folder / advisory.SUMMARY).read_text())

    reviewed = []
    monkeypatch.setattr(advisory, "_review_latest", read_summary)
    monkeypatch.setattr(advisory, "_write_files", lambda *_: None)
    (tmp_path / advisory.SUMMARY).write_text("first")
    with ThreadPoolExecutor() as pool, whole_folder(tmp_path) as staging:
        third = pool.submit(etaslab.write_aftershocks, first_day, tmp_path)
        assert not wait([third], timeout=0.2).done
        (staging / advisory.SUMMARY).write_text("second")
    third.result()
    assert reviewed == [path.read_text() for path in tmp_path.glob("earlier/*/*")] == ["second"]
