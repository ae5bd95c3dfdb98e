"""`qapcuda info`."""

import argparse

import qapcuda
from qapcuda import DeviceError, _core
from qapcuda._runtime import devices, selfcheck


def run(options: argparse.Namespace) -> None:
    print(f"qapcuda  {qapcuda.__version__}, for n up to {_core.MAX_SIZE}")
    print(
        f"cpu      {devices.default_threads()} threads, {devices.instruction_set()} "
        f"(can run {', '.join(_core.instruction_sets())})"
    )
    try:
        cuda = devices.cuda_module()
        print(f"cuda     built with CUDA {cuda.runtime_version()}")
        count = cuda.device_count()
    except DeviceError as error:
        print(f"gpu      none: {error}\nauto     cpu")
        if options.check:
            raise DeviceError("there is no GPU to check") from error
        return
    for index in range(count):
        gpu = cuda.describe_device(index)
        print(
            f"cuda:{index}   {gpu.name}, compute capability {gpu.major}.{gpu.minor}, "
            f"{gpu.multiprocessors} multiprocessors, {gpu.shared_per_block // 1024} KiB shared "
            f"memory a block, {gpu.memory / 2**30:.1f} GiB"
        )
        if options.check:
            cases = selfcheck.all_cases()
            selfcheck.compare(cuda, index, cases)
            print(f"         agrees with the CPU in all {len(cases)} cases")
    print(f"auto     {devices.resolve('auto')}")
