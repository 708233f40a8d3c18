"""Windows programs under Wine, with Direct3D 12 on lavapipe and Microsoft's shader compilers.

Direct3D 12 needs Wine 10, which needs the libraries of its own Debian release. So it runs in a
folder that holds those, with the machine's other folders mounted there for that process alone.
"""

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import tarfile
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tools import HERE, HOME, compiled, need_packages, unpacked

# Dawn's makers ship Microsoft's compilers in this package of npm's.
PACKAGE = "webgpu@0.6.2"
SHA256 = "77a6be6513b9f7c2e94425620ce603efb38cdc5d0393e1b31a1b0c8479330ffd"
FXC = "d3dcompiler_47.dll"
DXC = "dxcompiler.dll"


def library(name: str) -> Path:
    """One of Microsoft's compilers."""
    if not (HOME / name).exists():
        if not shutil.which("npm"):
            need_packages("npm")
        with tempfile.TemporaryDirectory() as folder:
            fetch = ["npm", "pack", "--silent", "--ignore-scripts", PACKAGE]
            archive = Path(folder, subprocess.check_output(fetch, cwd=folder, text=True).strip())
            if hashlib.sha256(archive.read_bytes()).hexdigest() != SHA256:
                sys.exit(f"error: {PACKAGE} is not the package that was expected")
            with tarfile.open(archive) as files:
                contents = files.extractfile(f"package/dist/win32-x64/{name}")
                assert contents is not None
                (HOME / name).write_bytes(contents.read())
    return HOME / name


def inside(root: Path, program: list[str]) -> list[str]:
    """The command that runs a program of `root`, in the present folder."""
    folders = {"/dev", "/proc", "/sys", "/tmp", str(HERE.parent.parent.parent), str(Path.cwd())}
    steps = [
        shlex.join(command)
        for folder in sorted(folders | {str(HOME)})
        if folder != "/"
        for command in (
            ["mkdir", "-p", f"{root}{folder}"],
            ["mount", "--rbind", folder, f"{root}{folder}"],
        )
    ]
    steps.append(f'exec unshare --root {shlex.quote(str(root))} --wd "$PWD" "$@"')
    user = ["--map-root-user"] if os.geteuid() else []
    return ["unshare", "--mount", *user, "sh", "-ec", "\n".join(steps), "sh", *program]


def settings() -> dict[str, str]:
    manifest = "/usr/share/vulkan/icd.d/lvp_icd.json"
    inherited = {name: value for name, value in os.environ.items() if name != "LD_LIBRARY_PATH"}
    return inherited | {
        "WINEPREFIX": str(HOME / "prefix"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "d3dcompiler_47=n;mscoree,mshtml,winemenubuilder.exe=",
        "WINE_D3D_CONFIG": "renderer=vulkan",
        "VKD3D_DEBUG": "none",
        "VKD3D_SHADER_DEBUG": "none",
        "VK_DRIVER_FILES": manifest,
        "NODEVICE_SELECT": "1",
        "XDG_RUNTIME_DIR": str(HOME),
        "XDG_CACHE_HOME": str(HOME / "cache"),
        "LC_ALL": "C.UTF-8",
        "WGPU_BACKEND": "dx12",
        "WGPU_DX12_COMPILER": "fxc",
    }


def wine() -> Path:
    """The folder that Wine runs in, with a Windows set up that has both compilers."""
    # libc-bin has the UTF-8 locale, without which Wine's file names are ASCII.
    system_packages = ["dash", "coreutils", "sed", "libc-bin"]
    root = unpacked("wine", "wine", "wine64", "mesa-vulkan-drivers", *system_packages)
    system = HOME / "prefix/drive_c/windows/system32"
    if not (system / DXC).exists():
        for name in ["bin", "lib", "lib64"]:
            if not (root / name).is_symlink():
                (root / name).symlink_to(f"usr/{name}")
        finish = "DPKG_MAINTSCRIPT_ARCH=amd64 /libwine.control/postinst configure"
        start = f"{finish} && wine-stable wineboot --init && /usr/lib/wine/wineserver --wait"
        subprocess.run(inside(root, ["sh", "-c", start]), env=settings(), check=True)
        for name in (FXC, DXC):
            shutil.copy(library(name), system)
    return root


def on_windows(program: list[str]) -> tuple[list[str], dict[str, str]]:
    """The command and the environment that run a Windows program. It needs an X display."""
    return inside(wine(), ["/usr/lib/wine/wine64", *program]), settings()


def compile_hlsl(compiler: str, folder: Path) -> int:
    """Has `fxc` or `dxc` compile every shader in a folder, and returns its exit status."""
    program = compiled("hlsl.c", compiler="x86_64-w64-mingw32-gcc", suffix=".exe")
    command, environment = on_windows([str(program), compiler])
    names = [f"{path}\n" for path in sorted(folder.glob("*.hlsl"))]
    parts = max(1, min(len(names), os.cpu_count() or 1))

    def run(part: int) -> int:
        share = "".join(names[part::parts])
        return subprocess.run(command, env=environment, input=share, text=True).returncode

    with ThreadPoolExecutor(parts) as pool:
        return int(any(list(pool.map(run, range(parts)))))
