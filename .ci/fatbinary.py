"""The part of CUDA 12's fatbinary that clang uses, on top of libnvfatbin.

Usage: fatbinary.py LIBRARY --create OUTPUT --image=profile=sm_80,file=INPUT ...
"""

import ctypes
import re
import sys
from pathlib import Path


def main(library: str, *arguments: str) -> None:
    fatbin, handle, size = ctypes.CDLL(library), ctypes.c_void_p(), ctypes.c_size_t()

    def call(name: str, *values: object) -> None:
        if status := getattr(fatbin, f"nvFatbin{name}")(*values):
            raise SystemExit(f"nvFatbin{name} failed with status {status}")

    call("Create", ctypes.byref(handle), None, ctypes.c_size_t(0))
    for kind, number, path in re.findall(
        r"profile=(sm|compute)_(\w+),file=(.*)", "\n".join(arguments)
    ):
        code = Path(path).read_bytes()
        image = (handle, code, ctypes.c_size_t(len(code)), number.encode(), b"kernels")
        if kind == "sm":
            call("AddCubin", *image)
        else:
            call("AddPTX", *image, b"")
    call("Size", handle, ctypes.byref(size))
    packed = ctypes.create_string_buffer(size.value)
    call("Get", handle, packed)
    Path(arguments[arguments.index("--create") + 1]).write_bytes(packed.raw)


if __name__ == "__main__":
    main(*sys.argv[1:])
