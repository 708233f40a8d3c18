"""Runs a program, or compiles SPIR-V shaders, on GPUs that this machine does not have.

    python3 scripts/gpu_lab run GPU PROGRAM...
    python3 scripts/gpu_lab compile FOLDER

amd, nvidia and apple are Mesa's real drivers on a stand-in for the kernel: they compile shaders
and accept work, but execute none of it. discrete is lavapipe posing as a card, so the code for
hardware runs for real, and discrete.c lists the faults that it can play. pair is two such cards.

It needs Debian on x86-64. What it downloads and builds goes to target/gpu-lab, or GPU_LAB_HOME.
"""

import os
import sys
from pathlib import Path

from adapters import GPUS, on
from compilers import check

match sys.argv[1:]:
    case ["run", gpu, *program] if program and gpu in GPUS:
        command, environment = on(gpu, program)
        os.execvpe(command[0], command, environment)
    case ["compile", folder]:
        sys.exit("\n".join(check(Path(folder))) or None)
    case _:
        sys.exit(__doc__)
