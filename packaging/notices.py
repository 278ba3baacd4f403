"""The licences of the crates that are linked into the packages."""

from collections import defaultdict
from pathlib import Path
from typing import Any

PREAMBLE = """\
The binaries contain Rust's standard library (MIT OR Apache-2.0), LLVM's libunwind (Apache-2.0 WITH LLVM-exception)
and the crates below. The headers are made from the Khronos API registries (Apache-2.0, The Khronos Group Inc.).
"""
FILE_NAMES = ("licen", "copying", "notice", "unlicense")


def linked_packages(metadata: dict[str, Any], roots: list[str]) -> list[dict[str, Any]]:
    packages = {package["id"]: package for package in metadata["packages"]}
    dependencies = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}
    waiting, found = [key for key, package in packages.items() if package["name"] in roots], set()
    while waiting:
        key = waiting.pop()
        is_macro = any("proc-macro" in target["kind"] for target in packages[key]["targets"])
        if key not in found and not is_macro:
            found.add(key)
            waiting += [each["pkg"] for each in dependencies[key] if any(not use["kind"] for use in each["dep_kinds"])]
    return [packages[key] for key in sorted(found) if packages[key]["source"]]


def gather(metadata: dict[str, Any], roots: list[str]) -> str:
    """Takes what `cargo metadata` prints. Each distinct text appears once."""
    users_of_text = defaultdict(list)
    lines = [PREAMBLE]
    for package in linked_packages(metadata, roots):
        lines.append(f"{package['name']} {package['version']}: {package['license']}")
        for file in sorted(Path(package["manifest_path"]).parent.iterdir()):
            if file.is_file() and file.name.lower().startswith(FILE_NAMES):
                users_of_text[file.read_text(encoding="utf-8", errors="replace").strip()].append(package["name"])
    lines += [f"\n==== {', '.join(users)} ====\n\n{text}" for text, users in users_of_text.items()]
    return "\n".join(lines) + "\n"
