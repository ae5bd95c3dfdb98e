"""What `./run` builds and installs, with stand-ins that only note how they were called."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from qapcuda import _core
from support import ROOT, script


@pytest.fixture
def run(tmp_path):
    """Gives the builds, as (tests, CUDA), and the extras that a call asked pip for."""
    for name in ("run", "CMakeLists.txt", "pyproject.toml", "python/qapcuda/_io/qaplib.json"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    for name in ("csrc", "tests", "bench"):
        (tmp_path / name).mkdir()
    (tmp_path / "csrc/cuda").mkdir()
    (tmp_path / "csrc/cuda/toolchain.py").write_text("print('a-compiler')")
    script(tmp_path / ".venv/bin/pip", 'echo "$* CUDA=$QAPCUDA_CUDA" >>calls')
    for name in ("qapcuda", "ctest", "pytest", "nvidia-smi"):
        script(tmp_path / ".venv/bin" / name, "")

    path = os.environ["PATH"]
    if busybox := shutil.which("busybox"):  # in place of GNU's tools; it may lack cksum
        path = str(tmp_path / "tools")
        script(tmp_path / "tools/c++", "")
        subprocess.run([busybox, "--install", "-s", path], check=True)
        script(tmp_path / "tools/posix/cksum", f'exec {shutil.which("cksum")} "$@"')
        path += f"{os.pathsep}{tmp_path}/tools/posix"

    def run(arguments, **variables):
        (tmp_path / "calls").write_text("")
        env = {"PATH": path, "PYTHON": sys.executable} | variables
        done = subprocess.run(
            ["./run", *arguments.split()], cwd=tmp_path, env=env, capture_output=True, text=True
        )
        if done.returncode:
            return done.stderr
        calls = (tmp_path / "calls").read_text()
        return re.findall(r"TESTS=(\w+).* CUDA=(\w+)", calls), re.findall(
            r"qapcuda\[(\w+)\]", calls
        )

    return run


def test_cuda_is_built_only_for_a_gpu_that_is_present_or_when_asked(run, tmp_path):
    assert run("solve tai30a") == ([("OFF", "OFF")], [])
    assert run("solve tai30a") == ([], [])
    assert run("solve tai30a", QAPCUDA_CUDA="ON") == ([("OFF", "ON")], [])
    script(tmp_path / ".venv/bin/nvidia-smi", "echo GPU 0: Tesla T4")
    assert run("solve tai30a") == ([("OFF", "AUTO")], [])
    assert run("solve tai30a") == ([], [])


@pytest.mark.parametrize("command", ["solve tai30a", "tests"])
@pytest.mark.parametrize("variable", ["CUDACXX", "CUDAARCHS", "CUDAHOSTCXX"])
def test_a_changed_choice_of_compiler_or_architecture_causes_a_build(run, command, variable):
    run(command)
    for value in ("one", "another"):
        assert [cuda for _, cuda in run(command, **{variable: value})[0]] == ["AUTO"]
        assert run(command, **{variable: value}) == ([], [])


def test_the_emulator_is_built_and_preloaded_for_a_command(run, tmp_path):
    assert "needs a build with nvcc" in run("emulate solve nug30 --device cuda")
    script(tmp_path / "build/main/tests/emulator/ptx/libptx_cudart.so", "")
    script(tmp_path / ".venv/bin/qapcuda", 'echo "$* $LD_PRELOAD" >said')
    assert run("emulate solve nug30 --device cuda") == ([], ["datasets"])
    assert re.fullmatch(
        r"solve nug30 --device cuda \S+_cudart.so\s*", (tmp_path / "said").read_text()
    )


def test_what_the_build_requires_is_installed_before_it(run, tmp_path):
    run("solve tai30a", QAPCUDA_CUDA="ON")
    assert re.search(r"install --quiet a-compiler .*TESTS=", (tmp_path / "calls").read_text(), re.S)


def test_only_a_changed_source_causes_a_build(run, tmp_path):
    assert run("tests") == ([("ON", "AUTO")], ["test"])
    (tmp_path / "tests" / "__pycache__").mkdir()
    (tmp_path / "tests" / "__pycache__" / "a.pyc").touch()
    assert run("tests") == run("solve tai30a") == ([], [])
    (tmp_path / "csrc" / "new.hpp").touch()
    assert run("solve tai30a") == ([("OFF", "OFF")], [])
    assert run("tests") == ([("ON", "AUTO")], [])


@pytest.mark.parametrize(
    ("arguments", "extras"),
    [
        ("solve grid4x5 -o plan.csv", []),
        ("solve tai12a --plot=a.png", ["plot"]),
        ("solve --flow A.XLSX:Trips --locations b.xlsx --scheduler here", ["excel", "dask"]),
        ("match a.txt b.mtx", []),
        ("match a.txt b.GraphML", ["networkx"]),
        ("check nug30 a.sln", ["datasets"]),
    ],
)
def test_an_extra_is_installed_once_and_only_when_needed(run, arguments, extras):
    assert (run(arguments)[1], run(arguments)[1]) == (extras, [])


@pytest.mark.parametrize(
    ("python", "message"), [("exit 1", "Python 3.10"), ("echo /nowhere", "python3-dev")]
)
def test_an_unfit_python_is_named_before_anything_is_installed(run, tmp_path, python, message):
    script(tmp_path / "python3", python)
    assert message in run("solve tai30a", PYTHON=str(tmp_path / "python3"))
    assert (tmp_path / "calls").read_text() == ""


def test_a_command_builds_for_this_processor_alone_and_again_on_another(run, tmp_path):
    def built_for(arguments, **variables):
        run(arguments, **variables)
        return re.findall(r"ONLY_ISA=(\w*)", (tmp_path / "calls").read_text())

    fastest = _core.instruction_sets()[0].replace("portable", "")
    assert built_for("solve tai30a") == [fastest]
    assert built_for("solve tai30a") == []
    (tmp_path / ".venv/done/processor").write_text("another\n")
    assert built_for("solve tai30a") == [fastest]
    assert built_for("solve tai30a", QAPCUDA_ISA="portable") == [""] * bool(fastest)
    assert built_for("tests") == [""]
    assert built_for("solve tai30a") == []
