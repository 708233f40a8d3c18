"""Finding the hot loop in a compiler's listing, and its share of multiply-adds."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Syntax:
    """A listing's name, and patterns for its lines. Labels and branches capture a label."""

    name: str
    label: str
    branch: str
    instruction: str
    multiply_add: str


SYNTAXES = {
    "amd": Syntax(
        "Assembly",
        label=r"^(BB\d+):",
        branch=r"^\ts_c?branch\w* (BB\d+)",
        instruction=r"^\t\w",
        multiply_add=r"^\tv_(fma|fmac|mad|mac)_f(32|64)",
    ),
    "nvidia": Syntax(
        "NAK assembly",
        label=r"^block\S* \d+ (L\d+)",
        branch=r" bra \S+ (L\d+)",
        instruction=r"// delay=",
        multiply_add=r"= [fd]fma\b",
    ),
}


def innermost_loops(lines: list[str], syntax: Syntax) -> list[range]:
    """The lines from each label to the last branch back to it, where those hold no other loop."""
    labels = {}
    ends = {}
    for number, line in enumerate(lines):
        if label := re.search(syntax.label, line):
            labels[label[1]] = number
        if (branch := re.search(syntax.branch, line)) and branch[1] in labels:
            ends[branch[1]] = number
    loops = [range(labels[label], end + 1) for label, end in ends.items()]
    return [loop for loop in loops if not any(inner.start in loop[1:] for inner in loops)]


def hot_share(listing: str, syntax: Syntax) -> float:
    """Multiply-adds among all the instructions of the innermost loop that has most of them."""
    lines = listing.splitlines()

    def count(pattern: str, loop: range) -> int:
        return sum(bool(re.search(pattern, lines[number])) for number in loop)

    hot = max(innermost_loops(lines, syntax), key=lambda loop: count(syntax.multiply_add, loop))
    return count(syntax.multiply_add, hot) / count(syntax.instruction, hot)
