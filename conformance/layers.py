#!/usr/bin/env python3
"""Check that dependencies point downward: between crates by the table below, and within a crate between its folders.

A crate's folders and top-level files have no table. They must just not import each other in a circle.
"""

import graphlib
import re
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# From the top. A crate may use only those on later floors.
FLOORS = (
    (".",),
    ("wsi", "launcher"),
    ("core",),
    ("device",),
    ("raster",),
    ("shader/glsl", "shader/arb", "shader/fixed", "shader/backend"),
    ("shader/ir",),
    ("sampler",),
    ("features",),
    ("lanes", "report"),
)
# What a crate must not use, though it is lower.
STRANGERS = {"wsi": {"core", "features"}, "device": {"features"}, "raster": {"shader/glsl", "shader/arb"}}
FLOOR_OF = {crate: floor for floor, crates in enumerate(FLOORS) for crate in crates}


def wrong_crates(crate: str) -> Iterator[str]:
    for entry in tomllib.loads((ROOT / crate / "Cargo.toml").read_text()).get("dependencies", {}).values():
        if isinstance(entry, dict) and "path" in entry:
            used = str((ROOT / crate / entry["path"]).resolve().relative_to(ROOT))
            if FLOOR_OF[used] <= FLOOR_OF[crate] or used in STRANGERS.get(crate, ()):
                yield f"{crate} must not use {used}"


def code_of(file: Path) -> str:
    """Without comments and tests."""
    return re.sub(r"//.*", "", file.read_text().split("#[cfg(test)]\nmod tests")[0])


def first_names(path: str) -> Iterator[str]:
    """Of `a::b` or `{a::{b, c}, d}`: `a`, and `d`."""
    depth = 0
    for match in re.finditer(r"[{}]|(?<![:\w])\w+", path):
        depth += {"{": 1, "}": -1}.get(match[0], 0)
        if match[0] not in "{}" and depth <= 1:
            yield match[0]
        if depth == 0:
            return


def circle(source: Path) -> Iterator[str]:
    files = {file: file.relative_to(source).parts for file in source.rglob("*.rs")}
    room_of = {parts[0].removesuffix(".rs"): parts[0].removesuffix(".rs") for parts in files.values()}
    for root in files.keys() & {source / "lib.rs", source / "main.rs"}:
        for room, names in re.findall(r"use (?:crate::|self::)?(\w+)::([^;]*);", code_of(root)):
            room_of |= {name: room for name in re.findall(r"\w+", names) if room in room_of and name not in room_of}
        del files[root]
    uses: dict[str, set[str]] = {}
    for file, parts in files.items():
        room, code = parts[0].removesuffix(".rs"), code_of(file)
        to_root = "super::" * (len(parts) - (parts[-1] == "mod.rs"))
        starts = re.finditer(rf"(?<![\w:])(?:crate::|{to_root})", code)
        names = {name for start in starts for name in first_names(code[start.end() : start.end() + 2000])}
        uses.setdefault(room, set()).update({room_of[name] for name in names if name in room_of} - {room})
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        yield f"{source.relative_to(ROOT)}: {' uses '.join(reversed(error.args[1]))}"


def main() -> int:
    faults: list[str] = []
    for crate in FLOOR_OF:
        faults += [*wrong_crates(crate), *circle(ROOT / "gl-abi" if crate == "." else ROOT / crate / "src")]
    print("\n".join(faults) or "every import points downward")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
