"""Which CUDA compiler a build takes, or asks pip for, with stand-ins for the programs."""

import os
import runpy
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from support import ROOT, script

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="CUDA is built on Linux only")


@pytest.fixture
def toolchain(monkeypatch, tmp_path):
    """On a machine whose only programs and packages are in tmp_path."""
    module = runpy.run_path(ROOT / "csrc" / "cuda" / "toolchain.py")
    module["find"].__globals__["_USUAL_FOLDER"] = tmp_path / "local"
    for name in [name for name in os.environ if name.startswith(("CUDA", "QAPCUDA_CUDA"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sys, "path", [str(tmp_path)])
    return SimpleNamespace(**module)


def nvcc(path, release, status=0):
    script(path, f"echo 'Cuda compilation tools, release {release}'; exit {status}")


def nvcc_from_pip(folder, status=0):
    nvcc(folder / "nvidia/cu13/bin/nvcc", "13.2", status)
    script(folder / "nvidia/cu13/lib/libcudart.so.13", "")
    script(folder / "nvidia_cuda_nvcc-13.2.86.dist-info/METADATA", "")


@pytest.mark.parametrize(
    ("switch", "listed", "installed", "fetches"),
    [
        ("AUTO", "GPU 0: Tesla T4", None, True),
        ("AUTO", "GPU 0: Tesla T4", "11.8", True),
        ("AUTO", "GPU 0: Tesla T4", "12.4", False),
        ("AUTO", "Failed to initialize NVML: GPU access blocked", None, False),
        ("AUTO", None, None, False),
        ("ON", None, None, True),
        ("ON", None, "13.1", False),
        ("OFF", "GPU 0: Tesla T4", None, False),
    ],
)
def test_a_compiler_is_fetched_only_if_one_is_wanted_and_missing(
    toolchain, monkeypatch, tmp_path, switch, listed, installed, fetches
):
    monkeypatch.setenv("QAPCUDA_CUDA", switch)
    if listed:
        script(tmp_path / "nvidia-smi", f"echo {listed}")
    if installed:
        nvcc(tmp_path / "nvcc", installed)
    assert (
        "nvidia-cuda-nvcc==13.2.*" in toolchain.get_requires_for_dynamic_metadata({})
    ) == fetches


def test_pips_compiler_gets_the_folders_of_a_toolkit(toolchain, tmp_path, capfd):
    nvcc_from_pip(tmp_path)
    for _ in range(2):
        toolchain.main(str(tmp_path / "toolkit"))
        compiler = Path(capfd.readouterr().out.split(";")[0])
        assert compiler == tmp_path / "toolkit/bin/nvcc"
        assert (compiler.parent.parent / "lib64/libcudart.so").exists()
    assert "nvidia-cuda-runtime>=13,<14" in toolchain.dynamic_metadata({}, {})["dependencies"]


def test_a_fetched_compiler_that_cannot_compile_is_left_out_unless_required(
    toolchain, monkeypatch, tmp_path, capfd
):
    nvcc_from_pip(tmp_path, status=1)
    assert toolchain.dynamic_metadata({}, {}) == {"dependencies": ["numpy>=1.24"]}
    monkeypatch.setenv("QAPCUDA_CUDA", "ON")
    with pytest.raises(SystemExit, match="no CUDA 12 or 13 compiler works here"):
        toolchain.find()


@pytest.mark.parametrize(
    ("release", "oldest", "newest"),
    [("12.6", "60", "90-real"), ("12.8", "60", "120-real"), ("13.0", "75", "120-real")],
)
def test_each_release_builds_for_the_cards_that_it_knows(
    toolchain, tmp_path, release, oldest, newest
):
    nvcc(tmp_path / "nvcc", release)
    architectures = toolchain.find().architectures
    assert (architectures[0], architectures[-1]) == (oldest, newest)
    assert ("61-real" in architectures) == (oldest == "60")  # 6.0's code would lack dp4a


def fussy_nvcc(path, release="12.4"):
    """It compiles only with -ccbin g++-12, and for no architecture but 80."""
    script(
        path,
        f"""case "$*" in
          --version) echo 'release {release}' ;;
          *sm_[!8]*) echo 'nvcc fatal : Unsupported gpu architecture' >&2; exit 1 ;;
          *'-ccbin g++-12'* | *-allow-unsupported-compiler*) ;;
          *) printf 'In file:\\n#error -- unsupported GNU version!\\n' >&2; exit 1 ;;
        esac""",
    )


@pytest.mark.parametrize(
    ("variables", "complaint"),
    [
        ({}, "unsupported GNU version!); name a C++ compiler"),
        ({"CUDAHOSTCXX": "g++-12"}, None),
        ({"CUDAFLAGS": "-O2 -allow-unsupported-compiler"}, None),
        ({"CUDAHOSTCXX": "g++-12", "CUDAARCHS": "80-real"}, None),
        ({"CUDAHOSTCXX": "g++-12", "CUDAARCHS": "80;35"}, "Unsupported gpu architecture); change"),
        ({"CUDACXX": "nvcc"}, "unsupported GNU version"),
        ({"CUDACXX": "nvcc-99", "CUDAHOSTCXX": "g++-12"}, "CUDACXX names no such program"),
    ],
)
def test_an_installed_compiler_is_tried_as_cmake_would_call_it(
    toolchain, monkeypatch, tmp_path, capsys, variables, complaint
):
    fussy_nvcc(tmp_path / "nvcc")
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert (toolchain.find() is None) == bool(complaint)
    said = capsys.readouterr().err
    assert complaint in said if complaint else said == ""


def test_a_compiler_that_fails_gives_way_to_the_next_and_last_to_pips(toolchain, tmp_path):
    fussy_nvcc(tmp_path / "nvcc")
    script(tmp_path / "nvidia-smi", "echo GPU 0: Tesla T4")
    assert toolchain.requirements()
    nvcc_from_pip(tmp_path)
    assert toolchain.find().is_from_pip
    nvcc(tmp_path / "local/cuda-12.8/bin/nvcc", "12.8")
    assert (toolchain.find()[1:3], toolchain.requirements()) == ((12, 8), [])


@pytest.mark.parametrize(
    ("gpu", "major"),
    [("580.65.06, 7.5", 13), ("575.57, 8.6", 12), ("580.65.06, 7.0", 12), ("", 13)],
)
def test_of_two_toolkits_it_takes_one_whose_code_the_gpu_can_run(toolchain, tmp_path, gpu, major):
    nvcc(tmp_path / "nvcc", "13.0")
    nvcc(tmp_path / "local/cuda-12.6/bin/nvcc", "12.6")
    script(tmp_path / "nvidia-smi", f"echo {gpu}")
    assert toolchain.find().major == major


@pytest.mark.parametrize(
    ("gpu", "warns"), [("580.1, 7.5", False), ("535.1, 8.0", True), ("580.1, 6.1", True)]
)
def test_a_build_that_the_gpu_could_not_run_says_so(toolchain, tmp_path, capsys, gpu, warns):
    nvcc(tmp_path / "nvcc", "13.0")
    script(tmp_path / "nvidia-smi", f"echo {gpu}")
    assert toolchain.find().major == 13
    assert ("install a CUDA 12 toolkit" in capsys.readouterr().err) == warns


@pytest.mark.parametrize("chosen", ["sm_75", "7.5", "75,80", "75 80"])
def test_architectures_that_cmake_would_not_take_are_refused(
    toolchain, monkeypatch, tmp_path, chosen
):
    nvcc(tmp_path / "nvcc", "13.0")
    monkeypatch.setenv("CUDAARCHS", "75;80-real;90a-virtual")
    assert toolchain.find()
    monkeypatch.setenv("CUDAARCHS", chosen)
    with pytest.raises(SystemExit, match="CUDAARCHS must list numbers"):
        toolchain.find()
