"""The manual's Python examples run, and the package documents itself."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest
from direct import ROOT

import so3fft
import so3fft.torch

BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    page
    for page in [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]
    if BLOCK.search(page.read_text("utf-8"))
]


def test_the_examples_are_found() -> None:
    assert ROOT / "docs" / "python.md" in PAGES


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page: Path, tmp_path: Path) -> None:
    """A page's blocks are one program, with each line at the number that it has on the page."""
    text, program = page.read_text("utf-8"), ""
    for block in BLOCK.finditer(text):
        program += "\n" * (text.count("\n", 0, block.start(1)) - program.count("\n")) + block[1]
    script = tmp_path / f"{page.stem}_md.py"
    script.write_text(program, "utf-8")
    subprocess.run([sys.executable, script], cwd=tmp_path, check=True, timeout=600)


def test_every_public_name_has_a_docstring() -> None:
    def undocumented(owner: object, names: list[str]) -> list[str]:
        missing = []
        for name in names:
            item = getattr(owner, name)
            is_field = name in getattr(owner, "__dataclass_fields__", ())
            if name.startswith("_") or name.isupper() or is_field:
                continue
            if not item.__doc__:
                missing.append(name)
            if inspect.ismodule(item):
                missing += undocumented(item, item.__all__)
            elif inspect.isclass(item):
                missing += undocumented(item, list(vars(item)))
        return missing

    assert undocumented(so3fft, [*so3fft.__all__, "torch"]) == []


def test_types_ship_with_the_package() -> None:
    package = Path(so3fft.__file__).parent
    assert (package / "py.typed").exists()
    stubs = (package / "_native.pyi").read_text("utf-8")
    declared = set(re.findall(r"^(?:def |class |(?=\w+:))(\w+)", stubs, re.MULTILINE))
    assert declared == set(so3fft._native.__all__)
