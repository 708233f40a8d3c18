"""The examples on wavelets and networks do what they say."""

import re
import subprocess
import sys
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def output_of(name: str, folder: Path) -> str:
    return subprocess.check_output([sys.executable, EXAMPLES / name], cwd=folder, text=True)


def test_wavelets_put_the_map_together_again(tmp_path: Path) -> None:
    assert float(output_of("wavelets.py", tmp_path).split()[-1]) < 1e-13
    assert (tmp_path / "wavelets.png").read_bytes().startswith(b"\x89PNG")


def test_the_network_learns_and_is_equivariant(tmp_path: Path) -> None:
    output = output_of("network.py", tmp_path)
    assert int(re.search(r"(\d+)%", output)[1]) >= 70
    assert float(output.split()[-1]) < 1e-5
