"""Instances by name. Downloads go to a server on this machine."""

import functools
import threading
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pytest

from qapcuda import datasets, write_qaplib
from qapcuda._io import catalogue


@pytest.mark.parametrize("n", [12, 15, 17, 20, 25, 30, 35, 40, 50, 60, 80, 100])
def test_taillards_generator_gives_qaplibs_matrices(n):
    instance = datasets.load(f"tai{n}a")
    entry = catalogue.entries()[f"tai{n}a"]
    assert catalogue.fingerprint(instance.flow, instance.distance) == entry.fingerprint
    assert (instance.name, instance.best_known) == (f"tai{n}a", entry.best_known)


def test_other_sizes_and_seeds_claim_no_best_known_cost():
    assert datasets.taillard(13).best_known is datasets.taillard(12, seed=5).best_known is None


def test_a_grid_has_manhattan_distances_and_seeded_flows():
    instance = datasets.load("grid3x4")
    assert (instance.distance[0, 11], instance.distance[1, 5]) == (5, 1)
    assert np.array_equal(instance.flow, instance.flow.T)
    assert not np.array_equal(instance.flow, datasets.grid(3, 4, seed=1).flow)


def test_an_unknown_name_gets_suggestions():
    with pytest.raises(ValueError, match="did you mean 'nug30'"):
        datasets.load("nugg30")


def test_qaplib_dir_comes_first(tmp_path, monkeypatch):
    write_qaplib(tmp_path / "nug30.dat", datasets.grid(2, 2))
    monkeypatch.setenv("QAPLIB_DIR", str(tmp_path))
    assert len(datasets.load("nug30").flow) == 4


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Serves a stand-in for nug12, whose checksum the catalogue is given."""
    (folder := tmp_path / "served").mkdir()
    write_qaplib(folder / "nug12.dat", datasets.grid(3, 4))
    entry = catalogue.entries()["nug12"]._replace(
        sha256=catalogue.file_checksum(folder / "nug12.dat")
    )
    monkeypatch.setitem(catalogue.entries(), "nug12", entry)
    handler = functools.partial(SimpleHTTPRequestHandler, directory=folder)
    with HTTPServer(("127.0.0.1", 0), handler) as http:
        threading.Thread(target=http.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("QAPLIB_URL", f"http://127.0.0.1:{http.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield http, folder
        http.shutdown()


def test_a_download_is_cached_and_a_damaged_copy_replaced(server, tmp_path):
    assert len(datasets.load("nug12").flow) == 12
    (tmp_path / "cache" / "nug12.dat").write_text("1 0 0")
    assert len(datasets.load("nug12").flow) == 12
    (server[1] / "nug12.dat").unlink()
    assert len(datasets.load("nug12").flow) == 12


def test_a_download_that_fails_its_checksum_is_not_kept(server, tmp_path):
    (server[1] / "nug12.dat").write_text("1 0 0")
    with pytest.raises(ValueError, match="checksum"):
        datasets.load("nug12")
    assert not (tmp_path / "cache" / "nug12.dat").exists()


def test_offline_says_what_to_do(server):
    server[0].shutdown()
    server[0].server_close()
    with pytest.raises(ConnectionError, match=r"cannot download nug12.*online.*QAPLIB_DIR"):
        datasets.load("nug12")


@pytest.mark.parametrize("variable", ["QAPCUDA_CACHE", "XDG_CACHE_HOME"])
def test_a_tilde_is_the_home_folder(server, tmp_path, monkeypatch, variable):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("QAPCUDA_CACHE")
    monkeypatch.setenv(variable, "~/kept")
    monkeypatch.chdir(server[1])
    datasets.load("nug12")
    assert len(list((tmp_path / "kept").rglob("nug12.dat"))) == 1
    write_qaplib(tmp_path / "kept" / "nug30.dat", datasets.grid(2, 2))
    monkeypatch.setenv("QAPLIB_DIR", "~/kept")
    assert len(datasets.load("nug30").flow) == 4
