"""Runs the ```console blocks of README.md and docs/*.md, or of the pages named.

In such a block a line that starts with `$ ` is a command. It goes on past a line that ends in a
backslash, and to the end of a here-document; other lines show its output, and are not compared. A
page's commands run in one shell, in an empty folder, with the binaries that are on the PATH.

It also fails if a page has ```rust blocks that src/manual.rs does not make doctests of.
"""

import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BLOCK = re.compile(r"^ *```(\w+).*\n((?:.*\n)*?) *```$", re.MULTILINE)
HERE_DOCUMENT = re.compile(r"""(?<!<)<<-? *["']?(\w+)""")
SECONDS_A_PAGE = 600


def blocks(text: str, language: str) -> list[str]:
    return [body for name, body in BLOCK.findall(text) if name == language]


def commands(block: str) -> Iterator[str]:
    lines = iter(block.splitlines())
    for line in lines:
        if not line.lstrip().startswith("$ "):
            continue
        command = [line.lstrip().removeprefix("$ ")]
        while command[-1].endswith("\\"):
            command.append(next(lines))
        if marker := HERE_DOCUMENT.search("\n".join(command)):
            while command[-1] != marker[1]:
                command.append(next(lines))
        yield "\n".join(command)


def shell_script(steps: list[str]) -> str:
    """Shows and runs each command, up to the first that fails."""
    lines = ["set -o pipefail"]
    for command in steps:
        # Not `set -e`, which passes over a failure on the left of `&&`.
        lines += [f"printf '$ %s\\n' {shlex.quote(command)}", command, "[ $? = 0 ] || exit 1"]
    return "\n".join(lines)


def console_examples_run(page: Path, steps: list[str]) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        result = subprocess.run(
            ["bash", "-c", shell_script(steps)],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=SECONDS_A_PAGE,
            check=False,
        )
    if result.returncode != 0:
        print(result.stdout.decode(errors="replace"))
    print(f"{page.name}: {len(steps)} command(s), {'FAILED' if result.returncode else 'ok'}")
    return result.returncode == 0


def is_a_doctest(page: Path) -> bool:
    listed = f'/{page.name}")' in (ROOT / "src" / "manual.rs").read_text("utf-8")
    if not listed:
        print(f"{page.name}: FAILED, as src/manual.rs does not include its Rust examples")
    return listed


def main() -> int:
    pages = [Path(name) for name in sys.argv[1:]]
    outcomes = []
    for page in pages or [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
        text = page.read_text("utf-8")
        if steps := [command for block in blocks(text, "console") for command in commands(block)]:
            outcomes.append(console_examples_run(page, steps))
        if blocks(text, "rust"):
            outcomes.append(is_a_doctest(page))
    print(f"{outcomes.count(True)} passed, {outcomes.count(False)} failed")
    return 0 if outcomes and all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
