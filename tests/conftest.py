import shutil
import signal
import sys

import pytest
from hypothesis import settings

import qapcuda
from qapcuda._cli.main import main
from qapcuda._proof import prover
from qapcuda._runtime import devices
from support import ROOT, load_emulated_module

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A background job starts with Ctrl-C ignored, and would pass that on to the tests' processes.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _isolated(monkeypatch, tmp_path):
    """No test sees the user's data or reaches beyond this machine."""
    monkeypatch.delenv("QAPLIB_DIR", raising=False)
    monkeypatch.delenv("QAPCUDA_ISA", raising=False)
    monkeypatch.setenv("QAPCUDA_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("QAPLIB_URL", "no-network://")
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.fixture
def search_alone(monkeypatch):
    """No proof follows, which would mend whatever a search of a small problem got wrong."""
    monkeypatch.setattr(prover, "prove", lambda _reduction, outcome, _run: outcome)


@pytest.fixture(scope="session")
def emulated_module():
    return load_emulated_module()


@pytest.fixture
def emulator(emulated_module, monkeypatch):
    """Three emulated GPUs in place of this machine's."""
    monkeypatch.setitem(sys.modules, "qapcuda._cuda", emulated_module)
    return emulated_module


@pytest.fixture(params=["emulator", "hardware"])
def gpu(request):
    if request.param == "emulator":
        request.getfixturevalue("emulator")
        return "cuda:0"
    try:
        devices.check_exists("cuda:0")
    except qapcuda.DeviceError as error:
        pytest.skip(f"no GPU: {error}")
    return "cuda:0"


@pytest.fixture
def read(tmp_path):
    """Saves a table as t.csv and reads it. `part` follows the file's name, as ":A1:C3" would."""

    def read(content, *kind, part="", **options):
        (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return qapcuda.read_table(f"{tmp_path / 't.csv'}{part}", *kind, **options)

    return read


@pytest.fixture
def files(tmp_path, monkeypatch):
    """Writes text files into the working folder; each keyword's last _ stands for a dot."""
    monkeypatch.chdir(tmp_path)

    def write(**contents):
        for name, text in contents.items():
            (tmp_path / ".".join(name.rsplit("_", 1))).write_text(text)

    return write


@pytest.fixture
def among_copies(monkeypatch, tmp_path):
    """The working folder holds the files that the releases wrote."""
    shutil.copytree(ROOT / "tests" / "release" / "fixtures", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command(capsys):
    """Runs `qapcuda ...` and gives its status, output and errors."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
