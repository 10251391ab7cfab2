"""Groups as the codes of a table nest them."""

import re
from collections.abc import Iterator, Mapping
from itertools import combinations

from analytics.inflation.tree.evidence import DOUBTFUL, Evidence

Groups = dict[str, list[str]]

# Among more members than this, some would add up by chance.
_MOST_TO_SIFT = 40
_JOINED = r"(\D*)(\d{3,})[-_+/](\d{3,})"


def by_codes(evidence: Evidence, codes: Mapping[str, str]) -> Groups:
    """As 04 holds 04.1, 1100 holds 1101, and CP00 holds CP01. The weights must agree."""
    stems, groups, short = _stems(codes), Groups(), set[str]()
    free: list[str] = []
    for name in sorted(stems, key=lambda name: -len(stems[name])):
        stem = stems[name]
        below = [n for n in free if stems[n].startswith(stem) and stems[n] != stem]
        for members in _readings(below, groups, short) if below else ():
            if (
                not evidence.excess(name, members)
                and evidence.fits(name, members, 2 * DOUBTFUL) is not False
            ):
                groups[name] = members
                break
        else:
            if below and evidence.excess(name, below) < 0:
                # Some of its items are not published, or else 10 only seems to hold 11.
                groups[name] = below
                short.add(name)
        for member in (each for each in groups.get(name, ()) if each in short):
            if {*groups[member]} <= {*groups[name]}:
                del groups[member]
                short.remove(member)
        free = [*(n for n in free if name not in groups or n not in below), name]
    _add_joined(evidence, codes, groups)
    order = {name: place for place, name in enumerate(codes)}
    return {name: sorted(members, key=order.__getitem__) for name, members in groups.items()}


def _add_joined(evidence: Evidence, codes: Mapping[str, str], groups: Groups) -> None:
    """A series such as 0712-0714 lies between a group and its items, and may be older."""
    for name, code in codes.items():
        if not (ends := re.fullmatch(_JOINED, code)):
            continue
        first, last = ends[1] + ends[2], ends[1] + ends[3]
        for siblings in [*groups.values()]:
            stems = {each: codes[each][: len(first)] for each in siblings}
            both = [each for each in siblings if stems[each] in (first, last)]
            between = [each for each in siblings if first <= stems[each] <= last]
            for members in (each for each in (between, both) if 1 < len(each) < len(siblings)):
                if name not in groups and not evidence.excess(name, members):
                    groups[name] = members
                    siblings[:] = [name, *(each for each in siblings if each not in members)]


def _readings(below: list[str], groups: Groups, short: set[str]) -> Iterator[list[str]]:
    """Its possible members, the likeliest first."""
    yield below
    doubtful = [name for name in below if name in short]
    for count in range(1, len(doubtful) + 1):
        for chosen in combinations(doubtful[:6], count):
            yield [*below, *(each for name in chosen for each in groups[name])]
    # A special aggregate may add up some of its neighbours, and has no items of its own.
    bare = sorted((name for name in below if name not in groups), key=len, reverse=True)
    for count in (1, 2, 3) if len(below) <= _MOST_TO_SIFT else ():
        for left_out in combinations(bare[:12], count):
            yield [name for name in below if name not in left_out]


def _stems(codes: Mapping[str, str]) -> dict[str, str]:
    """What the codes below each begin with."""
    joined = {n for n, c in codes.items() if re.fullmatch(_JOINED, c)}
    joined = joined if 2 * len(joined) < len(codes) else set()
    codes = {
        n: re.sub(r"[-_/]", ".", c).strip(".") for n, c in codes.items() if c and n not in joined
    }
    dotted = 4 * sum("." in code for code in codes.values()) > len(codes)
    lengths = [len(code) for code in codes.values() if re.search(r"\d$", code)]
    padded = bool(lengths) and lengths.count(max(lengths, key=lengths.count)) > 0.95 * len(lengths)

    def stem(code: str) -> str:
        if not re.search(r"[1-9]", code) and code.endswith("0"):
            return code.rstrip("0.")
        if dotted:
            return re.sub(r"(\.0+)+$", "", code) + "."
        return code.rstrip("0").ljust(min(top, len(code)), "0") if padded else code

    # Where divisions are 01, 02 and so on, 1000 is the tenth, and does not hold 1100.
    top = 2 if any(re.match(r"0[1-9]", code) for code in codes.values()) else 0
    return {name: stem(code) for name, code in codes.items()}
