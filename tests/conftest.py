import gc
import json
import os
import threading
from functools import cache
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from helpers import TRUTH
from hypothesis import settings

# The workers that run the tests inherit this. They take a core each, so BLAS must not spin threads.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
gc.set_threshold(100_000)  # as the commands do

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def reference_dir():
    """The folder with other people's catalogs and answers, which may not be redistributed."""
    folder = os.environ.get("ETASLAB_REFERENCE_DIR")
    if not folder:
        pytest.skip("ETASLAB_REFERENCE_DIR is not set, so there is no reference data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def expected(reference_dir):
    return json.loads((reference_dir / "reference/expected.json").read_text())


@pytest.fixture(scope="session")
def reference_window(reference_dir):
    """The window that an entry of `expected` describes."""
    from etaslab import read_catalog, select_window

    def build(entry):
        catalog = read_catalog(reference_dir / "reference/catalogs" / entry["catalog"])
        limits = (entry[key] for key in ("m0", "start", "end"))
        return select_window(catalog, *limits, history=entry.get("history", True))

    return build


@pytest.fixture(scope="session")
def seeded_catalog():
    """1,000 days at the paper's truth, with an M6.7 on day 500 and none larger."""
    from etaslab import Catalog, simulate

    rng, mainshock = np.random.default_rng(0), Catalog([500.0], [6.7])
    return simulate(TRUTH, 0, 1000, rng, m0=2.5, m_max=6.5, imposed=mainshock)


@pytest.fixture
def rough_sampler(monkeypatch):
    """Stop `exact` early, for tests of what is done with a fit rather than of its accuracy."""
    monkeypatch.setattr("etaslab.inference.exact.metropolis.DRAWS_FOR_R_HAT", 80)
    monkeypatch.setattr("etaslab.inference.exact.diagnostics.LARGEST_R_HAT", 1.06)
    monkeypatch.setattr("etaslab.inference.exact.metropolis.POOR_EFFICIENCY", 0.01)


@pytest.fixture(autouse=True)
def quick_reports(request, monkeypatch):
    """A quick run builds each report's figures, but turns them into pixels only if `drawn`."""
    if not (request.config.getoption("--whole-studies") or "drawn" in request.keywords):
        monkeypatch.setattr("etaslab.plots.report.html._png", lambda _: "data:image/png;base64,")
        for folder in ("anomalies_folder", "declustering_folder"):
            monkeypatch.setattr(f"etaslab.plots.report.{folder}.write_figures", lambda *_: None)


@pytest.fixture(scope="session")
def r_files_parsed_once():
    """The HORUS catalog takes a quarter of a minute to parse, and two tests read it."""
    import rdata

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rdata.parser, "parse_data", cache(rdata.parser.parse_data))
        yield


@pytest.fixture
def cli(capsys):
    """Run `etaslab` in this process; gives `code`, `out`, `err` and, with --json, `json`."""
    from etaslab.cli.main import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        parsed = json.loads(out) if "--json" in arguments and not stop.value.code else None
        return SimpleNamespace(code=stop.value.code, out=out, err=err, json=parsed)

    return run


@pytest.fixture
def serve(monkeypatch):
    """Start a loopback server from `answer(path, query) -> (status, text)`; gives its address.

    An answer may add headers. None drops the connection.
    """
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    servers = []

    def start(answer):
        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                url = urlsplit(self.path)
                if not (reply := answer(url.path, dict(parse_qsl(url.query)))):
                    return
                status, text, headers = (*reply, {})[:3]
                self.send_response(status)
                for name, value in ({"Content-Length": len(text.encode())} | headers).items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(text.encode())

            def log_message(self, *_):
                pass

        servers.append(server := HTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        return f"http://127.0.0.1:{server.server_port}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


def pytest_addoption(parser):
    parser.addoption("--whole-studies", action="store_true", help="Also run every workflow target.")
    parser.addoption("--exhaustive", action="store_true", help="Also run the slow repeats.")


def pytest_configure(config):
    config.addinivalue_line("markers", "drawn: turns its reports' figures into pixels in every run")


@pytest.hookimpl(tryfirst=True)  # before xdist reads the groups
def pytest_collection_modifyitems(config, items):
    for marker, option in {"whole_study": "--whole-studies", "exhaustive": "--exhaustive"}.items():
        if not config.getoption(option):
            items[:] = [item for item in items if not item.get_closest_marker(marker)]
    for item in items:
        if not item.get_closest_marker("xdist_group"):  # a file's tests share their fits
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
    items.sort(key=lambda item: not item.get_closest_marker("workflow"))  # the longest go first
