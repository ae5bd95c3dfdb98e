"""Runs clang-tidy on every C++ source once. Usage: tidy.py BUILD SCRATCH"""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# Of a file that is compiled several times, the emulator's build and the widest kernel are checked.
SKIPPED_TARGETS = (
    "qap_cuda.dir",
    "slip_",
    "checked_kernels",
    "checked_batch_kernels",
    "checked_soft_kernels",
    "hardware_test",
    "compiled_test.dir/native/cuda_test",
    "ptx_cudart.dir/__/",
    "_16.dir",
    "_32.dir",
    "/_cuda.dir",
)


def main(build: Path, scratch: Path) -> None:
    commands = json.loads((build / "compile_commands.json").read_text())
    kept = {c["file"]: c for c in commands if not any(t in c["command"] for t in SKIPPED_TARGETS)}
    scratch.mkdir(parents=True, exist_ok=True)
    (scratch / "compile_commands.json").write_text(json.dumps(list(kept.values())))

    def passes(source: str) -> bool:
        command = ["clang-tidy", "--quiet", "--config-file=.clang-tidy", f"-p={scratch}", source]
        done = subprocess.run(command, capture_output=True, text=True)
        print(done.stdout, done.stderr if done.returncode else "", sep="", end="", flush=True)
        return done.returncode == 0

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failures = list(pool.map(passes, kept)).count(False)
    print(f"clang-tidy: {failures} of {len(kept)} files have findings")
    sys.exit(failures != 0 or not kept)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
