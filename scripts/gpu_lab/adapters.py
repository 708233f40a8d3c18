"""The lab's GPUs, and how a program is made to see one of them alone."""

import json
import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from tools import HOME, compiled, mesa, need_packages


@dataclass(frozen=True)
class Driver:
    """One of Mesa's drivers, the kernel driver that it talks to, and what picks the chip."""

    name: str
    kernel: str
    chip: dict[str, str]


DRIVERS = {
    "amd": Driver("radeon", "amdgpu", {"AMDGPU_GPU_ID": "navi21"}),  # Radeon RX 6800
    "nvidia": Driver("nouveau", "nouveau", {"NOUVEAU_CHIPSET": "172"}),  # Ampere
    "apple": Driver("asahi", "asahi", {}),  # M1
}
CARDS = {"discrete": 1, "pair": 2}
GPUS = [*DRIVERS, *CARDS]


def on(gpu: str, program: list[str]) -> tuple[list[str], dict[str, str]]:
    """The command and the environment that run a program on that GPU alone."""
    if gpu in CARDS:
        return program, seeing([card(number) for number in range(CARDS[gpu])])

    driver = DRIVERS[gpu]
    libraries = mesa() / "usr/lib/x86_64-linux-gnu"
    manifest = mesa() / f"usr/share/vulkan/icd.d/{driver.name}_icd.json"
    # These drivers need a newer C library than the system's, and so its loader too.
    loader = [
        str(libraries / "ld-linux-x86-64.so.2"),
        *["--library-path", str(libraries)],
        *["--preload", str(libraries / f"lib{driver.kernel}_noop_drm_shim.so")],
    ]
    path = shutil.which(program[0]) or sys.exit(f"error: no program {program[0]}")
    environment = seeing([manifest]) | driver.chip | {"MESA_SHADER_CACHE_DISABLE": "true"}
    return [*loader, path, *program[1:]], environment


def seeing(manifests: list[Path]) -> dict[str, str]:
    """An environment in which these Vulkan drivers are the only ones."""
    HOME.mkdir(parents=True, exist_ok=True)
    files = os.pathsep.join(map(str, manifests))
    inherited = {name: value for name, value in os.environ.items() if name != "WGPU_ADAPTER_NAME"}
    return inherited | {
        "VK_DRIVER_FILES": files,
        "VK_ICD_FILENAMES": files,
        "WGPU_BACKEND": "vulkan",
        "NODEVICE_SELECT": "1",
        "XDG_RUNTIME_DIR": str(HOME),
    }


def card(number: int) -> Path:
    """The manifest of one card. Each is a library of its own, with its own faults and counts."""
    need_packages("mesa-vulkan-drivers", "libvulkan1")
    library = compiled("discrete.c", "-shared", "-fPIC", "-Wl,-z,nodelete", f"-DCARD={number}")
    manifest = library.with_suffix(".json")
    if not manifest.exists():
        driver = {"library_path": str(library), "api_version": "1.3.230"}
        manifest.write_text(json.dumps({"file_format_version": "1.0.0", "ICD": driver}))
    return manifest
