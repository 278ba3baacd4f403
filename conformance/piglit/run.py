#!/usr/bin/env python3
"""Run Debian's piglit on Tepui, and fail if any result differs from expected-failures.txt.

Needs an X display; `make piglit` starts one. Only "pass" counts as passing.
"""

import argparse
import ast
import gzip
import os
import re
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

HERE = Path(__file__).resolve().parent
PIGLIT = Path("/usr/lib/x86_64-linux-gnu/piglit")
PROFILES = ("quick_gl", "shader", "glslparser")
RESULT = re.compile(r'^PIGLIT: \{"result": "(\w+)"', re.MULTILINE)
SCREEN = threading.Lock()  # Tests that draw into a window would cover each other.


class Outcome(NamedTuple):
    result: str
    command: list[str]
    last_line: str


def catalogue() -> dict[str, ElementTree.Element]:
    tests: dict[str, ElementTree.Element] = {}
    for profile in PROFILES:
        with gzip.open(PIGLIT / f"tests/{profile}.xml.gz") as file:
            tests |= {test.get("name", ""): test for test in ElementTree.parse(file).iter("Test")}
    return tests


def command_of(test: ElementTree.Element) -> list[str]:
    option = {o.get("name"): o.get("value", "") for o in test.iter("option")}
    kind = test.get("type")
    if kind == "asm_parser":
        language, file = (ast.literal_eval(option[key]) for key in ("type_", "filename"))
        return [str(PIGLIT / "bin/asmparsertest"), language, str(PIGLIT / file)]
    program, *args = ast.literal_eval(option["command"])
    if kind == "gl_builtin":
        args[0] = str(PIGLIT / "tests" / args[0])
    elif kind in ("shader", "glsl_parser"):
        args[0] = str(PIGLIT / args[0])
    if kind != "glsl_parser":
        args += ["-auto", "-fbo"] if option["run_concurrent"] == "True" else ["-auto"]
    return [str(PIGLIT / "bin" / program), *args]


def run(command: list[str], env: dict[str, str], seconds: float) -> Outcome:
    try:
        with SCREEN if command[-1] == "-auto" else nullcontext(), tempfile.TemporaryDirectory() as scratch:
            done = subprocess.run(
                command,
                env=env,
                cwd=scratch,
                timeout=seconds,
                text=True,
                errors="replace",
                check=False,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
    except subprocess.TimeoutExpired:
        return Outcome("timeout", command, "")
    result = "crash" if done.returncode < 0 else (RESULT.findall(done.stdout) or ["fail"])[-1]
    said = [line for line in done.stdout.splitlines() if line.strip() and "PIGLIT:" not in line]
    return Outcome("fail" if result == "pass" and done.returncode else result, command, said[-1][:200] if said else "")


def expected_failures() -> set[str]:
    lines = (HERE / "expected-failures.txt").read_text().splitlines()
    return {line for line in lines if line and not line.startswith("#")}


def environment(lib: Path) -> dict[str, str]:
    if not PIGLIT.is_dir():
        sys.exit("piglit is missing: apt-get install piglit xvfb xauth")
    env = {
        "PIGLIT_PLATFORM": "glx",
        **os.environ,
        "PIGLIT_SOURCE_DIR": str(PIGLIT),
        "LD_LIBRARY_PATH": str(lib.resolve()),
    }
    glinfo: list[str | Path] = [PIGLIT / "bin/glinfo", "-auto"]
    probe = subprocess.run(glinfo, env=env, text=True, capture_output=True, check=False, timeout=120)
    if "Tepui" not in probe.stdout:
        sys.exit(f"{lib} is not the driver in use:\n{probe.stdout[:400]}{probe.stderr}")
    return env


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lib", type=Path, default=Path("target/lib"), help="the library under its drop-in names")
    parser.add_argument("--match", default="", help="only names that match this regular expression")
    parser.add_argument("--most", type=int, help="of a longer list, run an even sample of this many")
    parser.add_argument("--timeout", type=float, default=120, help="seconds for one test")
    args = parser.parse_args()

    env, tests, excused, surprises = environment(args.lib), catalogue(), expected_failures(), 0
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for file in sorted((HERE / "lists").glob("*.txt")):
            names = [name for name in file.read_text().splitlines() if re.search(args.match, name)]
            if args.most and len(names) > args.most:
                names = [names[place * len(names) // args.most] for place in range(args.most)]
            outcomes = list(pool.map(lambda name: run(command_of(tests[name]), env, args.timeout), names))
            for name, outcome in zip(names, outcomes, strict=True):
                if (outcome.result == "pass") == (name in excused):
                    surprises += 1
                    print(f"unexpected {outcome.result}: {name}\n  {' '.join(outcome.command)}\n  {outcome.last_line}")
            print(f"{file.stem}: {sum(outcome.result == 'pass' for outcome in outcomes)}/{len(names)} pass", flush=True)
    return 1 if surprises else 0


if __name__ == "__main__":
    sys.exit(main())
