"""What the lab needs, fetched or built on first use."""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
HOME = Path(os.environ.get("GPU_LAB_HOME", HERE.parent.parent / "target/gpu-lab")).resolve()

# The first Debian release whose backports have the drivers of all three vendors.
RELEASE = "trixie"
KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"


def need_packages(*packages: str) -> None:
    """Installs those of these Debian packages that are missing."""
    script = 'source "$0" && need_packages "$@"'
    if subprocess.run(["bash", "-c", script, HERE.parent / "setup.sh", *packages]).returncode:
        sys.exit(f"error: the GPU lab needs Debian's packages {', '.join(packages)}")


def compiled(source: str, *flags: str, compiler: str = "gcc", suffix: str = "") -> Path:
    """A C file of this folder, built once for each version of its text and each set of flags."""
    path = HERE / source
    digest = hashlib.sha256(path.read_bytes() + repr(flags).encode()).hexdigest()[:12]
    product = HOME / f"{path.stem}-{digest}{suffix}"
    if not product.exists():
        need_packages("gcc", "libc6-dev", "libvulkan-dev")
        HOME.mkdir(parents=True, exist_ok=True)
        draft = product.with_suffix(f".{os.getpid()}")
        subprocess.run([compiler, "-O1", "-Wall", path, *flags, "-o", draft], check=True)
        draft.rename(product)
    return product


def mesa() -> Path:
    """A folder that holds a recent Mesa and all that it links to: 500 MB."""
    return unpacked("root", "mesa-vulkan-drivers", "mesa-drm-shim")


def unpacked(name: str, *packages: str) -> Path:
    """A folder with these packages of RELEASE and all their dependencies. Nothing is installed."""
    root = HOME / name
    if not root.exists():
        print(f"Unpacking {', '.join(packages)} of Debian {RELEASE} into {root}", file=sys.stderr)
        work = HOME / f"unpacking.{os.getpid()}"
        try:
            for package in download(work, *packages):
                subprocess.run(["dpkg", "-x", package, work / "root"], check=True)
                name = package.name.split("_")[0]
                subprocess.run(["dpkg", "-e", package, work / f"root/{name}.control"], check=True)
            (work / "root").rename(root)
        finally:
            shutil.rmtree(work, ignore_errors=True)
    return root


def download(folder: Path, *packages: str) -> list[Path]:
    """These packages with all their dependencies, through an apt whose state is in `folder`."""
    for part in ["lists/partial", "cache/archives/partial"]:
        (folder / part).mkdir(parents=True)
    (folder / "status").touch()
    backports = f"{RELEASE}-backports"
    source = f"deb [signed-by={KEYRING}] {mirror()}"
    (folder / "sources.list").write_text(f"{source} {RELEASE} main\n{source} {backports} main\n")
    settings = {
        "Dir::Etc::sourcelist": folder / "sources.list",
        "Dir::Etc::sourceparts": "-",
        "Dir::State::lists": folder / "lists",
        "Dir::State::status": folder / "status",
        "Dir::Cache": folder / "cache",
        "APT::Sandbox::User": "root",
        "Debug::NoLocking": 1,
    }
    apt = ["apt-get", "-qq", *(f"-o{name}={value}" for name, value in settings.items())]
    fetch = ["install", "-y", "--download-only", "--no-install-recommends", "-t", backports]
    subprocess.run([*apt, "update"], check=True, stdout=sys.stderr)
    subprocess.run([*apt, *fetch, *packages], check=True, stdout=sys.stderr)
    return sorted((folder / "cache/archives").glob("*.deb"))


def mirror() -> str:
    """The Debian mirror that this machine already uses."""
    if shutil.which("apt-get") and Path(KEYRING).exists():
        query = ["apt-get", "indextargets", "--no-release-info", "--format", "$(REPO_URI)"]
        for address in subprocess.check_output(query, text=True).split():
            if address.rstrip("/").endswith("/debian"):
                return address
    sys.exit("error: the GPU lab takes Mesa from a Debian mirror, and apt's sources have none")
