"""Runs a module in a process that the kernel ends if it runs away: `capped.py MEGABYTES MODULE [ARGUMENT ...]`."""

import os
import resource
import sys

CPU_SECONDS = 120


def capped(megabytes, module="labsys"):
    return [sys.executable, "-P", __file__, str(megabytes), module]


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (int(sys.argv[1]) * 2**20,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS,) * 2)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    # Otherwise the address space that is merely reserved grows with the machine's cores.
    os.environ.update(MALLOC_ARENA_MAX="1", OPENBLAS_NUM_THREADS="1")
    os.execv(sys.executable, [sys.executable, "-m", *sys.argv[2:]])
