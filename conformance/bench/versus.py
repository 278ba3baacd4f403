"""Tepui beside llvmpipe, in one run: how much faster, and whether it drew the same picture.

The drivers take turns and each keeps its best round. With AVX-512, llvmpipe runs at 256 and 512 bits, and the
faster counts. Run it through `make bench`, on an idle machine.
"""

import argparse
import contextlib
import re
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean

import chart
import numpy
from costs import COSTS
from PIL import Image
from workloads import BUILT, SUITES, Env, MissingError, Workload

HAS_AVX512 = "avx512bw" in Path("/proc/cpuinfo").read_text()


def differing_share(work: Workload, tepui: Env, llvmpipe: Env) -> float:
    """In the worst picture, the percentage of 4x4 blocks whose mean colour is off by over 12/255."""
    if not work.pictures:
        return 0
    folders = [BUILT / "pictures" / work.name / side for side in ("tepui", "llvmpipe")]
    for folder, env in zip(folders, (tepui, llvmpipe), strict=True):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        work.pictures(env, folder)
    shares, pictures = [], sorted(folders[1].iterdir())
    # A recording's first frame may show undefined memory.
    for picture in pictures[1:] or pictures:
        a, b = (numpy.asarray(Image.open(folder / picture.name).convert("RGB").reduce(4), int) for folder in folders)
        shares.append(100 * float((abs(a - b).max(axis=2) > 12).mean()))
    return max(shares)


def llvmpipe_rate(work: Workload, llvmpipe: Env) -> float:
    """At its faster width. With 512 bits it crashes on some machines, and the other width then stands alone."""
    rate = work.rate(llvmpipe | {"LP_NATIVE_VECTOR_WIDTH": "256"})
    with contextlib.suppress(RuntimeError):
        return max(rate, work.rate(llvmpipe | {"LP_NATIVE_VECTOR_WIDTH": "512"})) if HAS_AVX512 else rate
    return rate


def compare(workloads: list[Workload], tepui: Env, llvmpipe: Env, rounds: int) -> dict[str, float]:
    """The ratio of each workload that ran and drew the right picture."""
    ratios = {}
    print(f"{'ratio':>15} {'Tepui/s':>9} {'llvmpipe':>9} {'differs':>8}")
    for number, work in enumerate(workloads, 1):
        print(f"{number:3}/{len(workloads):<3}", end=" ", flush=True)
        try:
            share = differing_share(work, tepui, llvmpipe)
            turns = [(work.rate(tepui), llvmpipe_rate(work, llvmpipe)) for _ in range(rounds)]
            ours, theirs = (max(rates) for rates in zip(*turns, strict=True))
        except (RuntimeError, OSError, ValueError, subprocess.TimeoutExpired) as error:
            print(f"FAILED {work.name}: {error}")
            continue
        differs = f"{share:.2f}%" if work.pictures else "-"
        print(f"{ours / theirs:6.2f}x {ours:9.1f} {theirs:9.1f} {differs:>8}  {work.name}", "DIFFERS" * (share > 1))
        if share <= 1:
            ratios[work.name] = ours / theirs
    return ratios


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join([*SUITES, *COSTS])}; all by default")
    parser.add_argument("--lib", type=Path, default=Path("target/lib"))
    parser.add_argument("--mesa", help="a folder with another Mesa than the system's")
    parser.add_argument("--match", default="", help="only workloads that match this regular expression")
    parser.add_argument("--rounds", type=int, default=2)
    args = parser.parse_args()

    tepui, llvmpipe = {"LD_LIBRARY_PATH": str(args.lib.resolve())}, {"LD_LIBRARY_PATH": args.mesa or ""}
    results, faults = {}, 0
    for part in args.parts or [*SUITES, *COSTS]:
        print(f"\n{part}", flush=True)
        if part in COSTS:
            COSTS[part](tepui, llvmpipe)
            continue
        if part not in SUITES:
            parser.error(f"there is no part named {part}")
        try:
            workloads = [work for work in SUITES[part](llvmpipe) if re.search(args.match, work.name)]
        except MissingError as missing:
            print(f"skipped; it needs: {missing}")
            continue
        ratios = compare(workloads, tepui, llvmpipe, args.rounds)
        faults += len(workloads) - len(ratios)
        if ratios:
            results[part] = ratios
            print(f"geometric mean {geometric_mean(ratios.values()):.2f}x, lowest {min(ratios.values()):.2f}x")
    if results:
        (BUILT / "chart.svg").write_text(chart.svg(results))
        print(f"\nThe chart and the pictures are in {BUILT}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
