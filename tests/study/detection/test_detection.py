from etaslab import select_window
from etaslab.study.detection import sequences


def test_each_cutoff_and_each_loss_leaves_fewer_events(seeded_catalog, monkeypatch):
    real = sequences._estimates  # the networks have tests of their own
    monkeypatch.setattr(sequences, "_estimates", lambda window, part: real(window, "complete"))
    monkeypatch.setattr(sequences, "PARTS", ("complete",))
    window = select_window(seeded_catalog, 2.5, 0, 1000)
    tables = list(sequences.raised_cutoffs(window))
    counts = [table["n_events"][0] for table in tables]
    assert counts == [(seeded_catalog.magnitude >= m0).sum() for m0 in (2.5, 2.75, 3, 3.25, 3.5)]
    whole, *thinned = [table["n_events"][0] for table in sequences.removals(window, 510)][::2]
    assert whole == (seeded_catalog.time >= 510).sum() > max(thinned)
