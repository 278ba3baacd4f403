#!/usr/bin/env python3
"""Run the Khronos CTS's must-pass lists on Tepui, and fail if any result differs from expected-failures.txt.

GLCTS is a `glcts` for the surfaceless platform, from the tag opengl-cts-4.6.1.0. It is no part of this project.
A case that says "NotSupported" is counted apart.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
LISTS = (
    "gles/aosp_mustpass/3.2.6.x/gles2-master.txt",
    "gles/aosp_mustpass/3.2.6.x/gles3-master.txt",
    "gles/khronos_mustpass/3.2.6.x/gles2-khr-master.txt",
    "gles/khronos_mustpass/3.2.6.x/gles3-khr-master.txt",
    "gl/khronos_mustpass/4.6.1.x/gl33-master.txt",
)
OPTIONS = (
    "--deqp-surface-type=pbuffer",
    "--deqp-surface-width=256",
    "--deqp-surface-height=256",
    "--deqp-gl-config-name=rgba8888d24s8ms0",
    "--deqp-log-images=disable",
    "--deqp-log-shader-sources=disable",
    f"--deqp-log-filename={os.devnull}",
)
VERDICT = re.compile(r"^  (Pass|Fail|NotSupported|\w+Warning|\w+Error|Waiver|Timeout|Crash) \(", re.MULTILINE)
GOOD = {"Pass", "QualityWarning", "CompatibilityWarning"}
BATCH = 100


def run_batch(names: list[str], glcts: Path, env: dict[str, str], seconds: float) -> dict[str, str]:
    """A crash or a time-out is charged to the case that was running, and the rest go on in a new process."""
    results: dict[str, str] = {}
    while left := [name for name in names if name not in results]:
        with tempfile.NamedTemporaryFile("w") as file:
            file.write("\n".join(left) + "\n")
            file.flush()
            command = [str(glcts), f"--deqp-caselist-file={file.name}", *OPTIONS]
            try:
                done = subprocess.run(
                    command, cwd=glcts.parent, env=env, timeout=seconds, capture_output=True, check=False
                )
                said, ending = done.stdout, "Crash"
            except subprocess.TimeoutExpired as late:
                said, ending = late.stdout or b"", "Timeout"
        cases = re.split(r"Test case '(.*)'\.\.", said.decode(errors="replace"))[1:]
        if not cases:
            return results | dict.fromkeys(left, "NotRun")
        for name, rest in zip(cases[::2], cases[1::2], strict=True):
            if verdict := VERDICT.search(rest):
                results[name] = verdict[1]
            elif ending == "Crash" or len(cases) == 2:  # A slow batch is not one slow case.
                results[name] = ending
    return results


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("glcts", type=Path, metavar="GLCTS")
    parser.add_argument("--lists", type=Path, help="the CTS's mustpass folder; by default, the copy beside GLCTS")
    parser.add_argument("--lib", type=Path, default=Path("target/lib"), help="the library under its drop-in names")
    parser.add_argument("--match", default="", help="only names that match this regular expression")
    parser.add_argument("--every", type=int, default=1, help="only every Nth case")
    parser.add_argument("--timeout", type=float, default=240, help="seconds for one case")
    args = parser.parse_args()

    glcts = args.glcts.resolve()
    lists = args.lists or glcts.parent / "gl_cts/data/mustpass"
    for needed in (glcts, lists / LISTS[0], args.lib / "libEGL.so.1"):
        if not needed.is_file():
            sys.exit(f"{needed} is missing")
    env = {**os.environ, "EGL_PLATFORM": "surfaceless", "LD_LIBRARY_PATH": str(args.lib.resolve())}
    lines = (HERE / "expected-failures.txt").read_text().splitlines()
    excused, surprises = {line for line in lines if line and not line.startswith("#")}, 0
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for file in (lists / name for name in LISTS):
            names = [name for name in file.read_text().split() if re.search(args.match, name)][:: args.every]
            batches = [names[start : start + BATCH] for start in range(0, len(names), BATCH)]
            results: dict[str, str] = {}
            for part in pool.map(lambda batch: run_batch(batch, glcts, env, args.timeout), batches):
                results |= part
            for name, result in results.items():
                if result != "NotSupported" and (result in GOOD) == (name in excused):
                    surprises += 1
                    print(f"unexpected {result}: {name}")
            count = Counter(results.values())
            passed, unsupported = sum(count[result] for result in GOOD), count["NotSupported"]
            print(f"{file.stem}: {passed}/{len(results) - unsupported} pass, {unsupported} not supported", flush=True)
    return 1 if surprises else 0


if __name__ == "__main__":
    sys.exit(main())
