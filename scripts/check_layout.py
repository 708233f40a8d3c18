"""Holds src/ to docs/architecture.md: imports run one way, and no two types share a name."""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "src"
LAYERS = ["base", "group", "signal", "transform", "analysis", "io", "plot"]
TYPE = re.compile(r"^ *(?:pub(?:\(\w+\))? )?(?:struct|enum|trait) (\w+)", re.MULTILINE)
PATH = re.compile(r"\b((?:crate|super|self)(?:::[a-z_0-9]+)*)::(\{[^}]*\}|\w+)")

Module = tuple[str, ...]


def modules() -> dict[Module, str]:
    """The code of each of the library's modules, without comments and tests."""
    found = {}
    for file in SOURCE.rglob("*.rs"):
        parts = file.relative_to(SOURCE).with_suffix("").parts
        if parts[0] in LAYERS and "tests" not in parts:
            code = re.split(r"#\[cfg\(test\)\]\nmod \w+ \{", file.read_text("utf-8"))[0]
            found[tuple(part for part in parts if part != "mod")] = re.sub(r"//.*", "", code)
    return found


def paths(module: Module, code: str) -> Iterator[Module]:
    """Every path into the crate that the code names, from the crate's root."""
    for prefix, names in PATH.findall(code):
        start: Module = module
        for step in prefix.split("::"):
            start = {"crate": (), "super": start[:-1], "self": start}.get(step, (*start, step))
        yield from ((*start, name) for name in re.findall(r"\w+", names))


def home(path: Module, code: dict[Module, str]) -> Module:
    """The module that defines a path, through any re-export by its folder."""
    if path in code or not path:
        return path
    parent = path[:-1]
    imports = "".join(re.findall(r"use self::[^;]*;", code.get(parent, "")))
    deeper = (source for source in paths(parent, imports) if len(source) > len(path))
    sources = (source for source in deeper if source[-1] == path[-1])
    return home(next(sources, parent), code)


def faults() -> Iterator[str]:
    code = modules()
    # For each folder, what each of its entries imports of the others.
    folders: defaultdict[Module, dict[str, set[str]]] = defaultdict(dict)
    owners = defaultdict(list)
    for module, text in code.items():
        for target in {home(path, code) for path in paths(module, text)}:
            if target and LAYERS.index(target[0]) > LAYERS.index(module[0]):
                yield f"{'::'.join(module)} imports {'::'.join(target)}, from a layer above it"
            for depth, (own, other) in enumerate(zip(module, target, strict=False)):
                if own != other:
                    folders[module[:depth]].setdefault(own, set()).add(other)
                    break
        for name in TYPE.findall(text):
            owners[name].append("::".join(module))
    for folder, imports in folders.items():
        try:
            TopologicalSorter(imports).prepare()
        except CycleError as error:
            yield f"a circle of imports in {'::'.join(folder)}: {', '.join(error.args[1])}"
    for name, places in owners.items():
        if len(places) > 1:
            yield f"{name} names a type in each of {', '.join(sorted(places))}"


if __name__ == "__main__":
    sys.exit("\n".join(sorted(faults())) or None)
