"""`qapcuda info`."""

import argparse

import qapcuda
from qapcuda import DeviceError, _core
from qapcuda._cli import selfcheck
from qapcuda._cli.timings import print_batch_timings, print_timings
from qapcuda._runtime import devices


def run(options: argparse.Namespace) -> None:
    print(f"qapcuda  {qapcuda.__version__}")
    print(
        f"cpu      {devices.default_threads()} threads, {devices.instruction_set()} "
        f"(can run {', '.join(_core.instruction_sets())})"
    )
    count = _describe_gpus(check=options.check)
    print("auto     cpu" + (", then a GPU if a long run is faster there" if count else ""))
    if options.bench:
        names = ["cpu", *(f"cuda:{index}" for index in range(count))]
        print_timings(names)
        print_batch_timings(names)


def _describe_gpus(*, check: bool) -> int:
    """Returns how many there are."""
    try:
        cuda = devices.cuda_module()
        print(f"cuda     built with CUDA {cuda.runtime_version()}")
        count: int = cuda.device_count()
    except DeviceError as error:
        print(f"gpu      none: {error}")
        if check:
            raise DeviceError("there is no GPU to check") from error
        return 0
    for index in range(count):
        gpu = cuda.describe_device(index)
        print(
            f"cuda:{index}   {gpu.name}, compute capability {gpu.major}.{gpu.minor}, "
            f"{gpu.multiprocessors} multiprocessors, {gpu.shared_per_block // 1024} KiB shared "
            f"memory a block, {gpu.memory / 2**30:.1f} GiB"
        )
        if check:
            cases = selfcheck.all_cases()
            print(f"         comparing {len(cases)} searches with the CPU's", flush=True)
            selfcheck.compare(cuda, index, cases)
            selfcheck.compare_batches(index)
            print(f"         agrees with the CPU in all {len(cases)} cases, and on a batch")
    return count
