"""Runs a program, or compiles shaders, on GPUs that this machine does not have.

    python3 scripts/gpu_lab run GPU PROGRAM...
    python3 scripts/gpu_lab compile FOLDER    the figures of three vendors' compilers, for SPIR-V
    python3 scripts/gpu_lab fxc|dxc FOLDER    whether that compiler of Microsoft's takes some HLSL

amd, nvidia and apple are Mesa's real drivers on a stand-in for the kernel: they compile shaders
and accept work, but execute none of it. discrete is lavapipe posing as a card, so the code for
hardware runs for real, and discrete.c lists the faults that it can play. pair is two such cards.
windows runs a program built for Windows, on Direct3D 12 under Wine, and needs an X display.

It needs Debian on x86-64. What it downloads and builds goes to target/gpu-lab, or GPU_LAB_HOME.
"""

import os
import sys
from pathlib import Path

from adapters import GPUS, on
from compilers import check
from windows import compile_hlsl, on_windows

match sys.argv[1:]:
    case ["run", gpu, *program] if program and gpu in [*GPUS, "windows"]:
        command, environment = on_windows(program) if gpu == "windows" else on(gpu, program)
        os.execvpe(command[0], command, environment)
    case ["compile", folder]:
        sys.exit("\n".join(check(Path(folder))) or None)
    case ["fxc" | "dxc" as compiler, folder]:
        sys.exit(compile_hlsl(compiler, Path(folder).resolve()))
    case _:
        sys.exit(__doc__)
