"""The benchmarks that are not frame rates: calls, formats, habits, threads, growth, memory and size."""

import os
import re
import subprocess
from pathlib import Path

from workloads import BUILT, Env, output, scene_rate


def figures(program: str, env: Env) -> dict[str, float]:
    return {
        name: float(value) for name, value in (line.split("\t") for line in output([BUILT / program], env).splitlines())
    }


def side_by_side(program: str, unit: str, rounds: int, tepui: Env, llvmpipe: Env) -> None:
    """The drivers take turns and each keeps its least time, since a busy host can double one for seconds on end."""
    turns = [(figures(program, tepui), figures(program, llvmpipe)) for _ in range(rounds)]
    ours, theirs = ({name: min(run[name] for run in runs) for name in runs[0]} for runs in zip(*turns, strict=True))
    print(f"{unit:>10} {'llvmpipe':>10}")
    for name, value in ours.items():
        print(f"{value:10.2f} {theirs[name]:10.2f}  {name}")


def calls(tepui: Env, llvmpipe: Env) -> None:
    side_by_side("calls", "ns", 9, tepui, llvmpipe)


def formats(tepui: Env, llvmpipe: Env) -> None:
    side_by_side("formats", "ms", 2, tepui, llvmpipe)


def habits(tepui: Env, llvmpipe: Env) -> None:
    side_by_side("habits", "ms", 2, tepui, llvmpipe)


def serial_share(scene: str, tepui: Env) -> float:
    """Of one thread's frames, the time outside the tasks that workers share. A short run takes the set-up out."""
    runs = []
    for seconds in ("0", "3"):
        launcher: list[str | Path] = [BUILT.parent / "bin/tepui", "run", "--stats", "--threads", "1"]
        text = output([*launcher, BUILT / "scenes", scene, seconds], {"TEPUI_LIBRARY_DIR": tepui["LD_LIBRARY_PATH"]})
        shared = sum(map(float, re.findall(r"(?:geometry|tiles|transfers) +([\d.]+) ms", text))) / 1000
        runs.append((float(re.findall(r"frames in ([\d.]+) s", text)[0]), shared))
    return 1 - (runs[1][1] - runs[0][1]) / (runs[1][0] - runs[0][0])


def threads(tepui: Env, _: Env) -> None:
    drawn = ("tex-bilinear", "tex-trilinear", "shader-pbr", "geometry-mesh", "geometry-objects")
    for scene in (*drawn, "pixel-msaa", "pixel-video"):
        rounds = [[scene_rate(scene, tepui | {"TEPUI_THREADS": count}) for count in "12"] for _ in range(9)]
        one, two = (max(rates) for rates in zip(*rounds, strict=True))
        print(f"{two / one:9.2f}x  {scene}, two threads over one; {serial_share(scene, tepui):.1%} serial", flush=True)


def growth(tepui: Env, _: Env) -> None:
    for name, ratio in figures("growth", tepui).items():
        print(f"{ratio:9.2f}x  the time, for ten times the {name}")


def peak_mebibytes(env: Env) -> float:
    with subprocess.Popen([BUILT / "scenes", "tex-bilinear"], env=os.environ | env, stdout=subprocess.DEVNULL) as scene:
        peak = 0
        # The kernel's own figure for a child would include this process, from before the exec.
        while found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{scene.pid}/status").read_text()):
            peak = int(found[1])
    return peak / 1024


def memory(tepui: Env, llvmpipe: Env) -> None:
    print(f"{peak_mebibytes(tepui):6.1f} MiB  peak on tex-bilinear; llvmpipe {peak_mebibytes(llvmpipe):.1f} MiB")
    for name, peak in figures("memory", tepui).items():
        print(f"{peak:6.1f} MiB  peak after {name}")


def size(tepui: Env, _: Env) -> None:
    stripped = BUILT / "stripped.so"
    output(["strip", "-o", stripped, f"{tepui['LD_LIBRARY_PATH']}/libGL.so.1"], {})
    needed = re.findall(r"NEEDED\s+(\S+)", output(["objdump", "-p", stripped], {}))
    print(f"{stripped.stat().st_size / 1e6:7.2f} MB  stripped; needs {', '.join(needed)}")


COSTS = {part.__name__: part for part in (calls, formats, habits, threads, growth, memory, size)}
