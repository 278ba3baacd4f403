"""The suites on which Tepui is compared with llvmpipe. Each workload gives a rate, and most give pictures."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
BUILT = HERE.parent.parent / "target/bench"
PYTHON = HERE.parent.parent / "target/venv/bin/python"
Env = dict[str, str]


class Workload(NamedTuple):
    name: str
    rate: Callable[[Env], float]
    pictures: Callable[[Env, Path], object] | None


class MissingError(Exception):
    """A suite needs something that is not installed."""


def output(command: Sequence[str | Path], env: Env) -> str:
    done = subprocess.run(
        command,
        env=os.environ | env,
        text=True,
        errors="replace",
        timeout=300,
        check=False,
        stdin=subprocess.DEVNULL,
        capture_output=True,
    )
    if done.returncode:
        raise RuntimeError(f"exit {done.returncode}: {done.stderr.strip()[-200:]}")
    return done.stdout + done.stderr


def figure(pattern: str, command: Sequence[str | Path], env: Env) -> float:
    text = output(command, env)
    if not (found := re.search(pattern, text)):
        raise RuntimeError(f"no figure in: {text.strip()[-200:]}")
    return float(found[1])


def need(program: str, packages: str) -> None:
    if not shutil.which(program):
        raise MissingError(f"apt-get install {packages}")


def scene_rate(name: str, env: Env) -> float:
    cold = {"MESA_SHADER_CACHE_DISABLE": "true"} if name.startswith("cold-") else {}
    return figure(r"^([\d.]+)", [BUILT / "scenes", name, "0.5"], env | cold)


def scene_picture(name: str, env: Env, folder: Path) -> str:
    return output([BUILT / "scenes", name, "-1", folder / "frame.ppm"], env)


def scenes(_: Env) -> Iterator[Workload]:
    for name in output([BUILT / "scenes"], {}).split():
        yield Workload(name, partial(scene_rate, name), partial(scene_picture, name))


def glmark2_rate(scene: str, env: Env) -> float:
    return 1000 / figure(r"FrameTime: ([\d.]+)", ["glmark2", "-s", "800x600", "-b", f"{scene}:duration=1"], env)


def glmark2(_: Env) -> Iterator[Workload]:
    need("glmark2", "glmark2-x11")
    for scene in (HERE / "glmark2.txt").read_text().splitlines():
        yield Workload(scene, partial(glmark2_rate, scene), None)


def python_picture(name: str, env: Env, folder: Path) -> str:
    return output([PYTHON, HERE / "headless.py", name, "0", folder / "frame.png"], env)


def python(_: Env) -> Iterator[Workload]:
    for name in output([PYTHON, HERE / "headless.py"], {}).split():
        timed: list[str | Path] = [PYTHON, HERE / "headless.py", name, "1.5", BUILT / "last.png"]
        yield Workload(name, partial(figure, r"rate ([\d.]+)", timed), partial(python_picture, name))


class App(NamedTuple):
    """A program that is recorded once on llvmpipe, with networking off, and replayed on both drivers."""

    name: str
    api: str
    frames: str
    command: str
    llvmpipe: Env

    def recording(self) -> Path:
        trace = BUILT / f"{self.name}.trace"
        if not trace.exists():
            with tempfile.TemporaryDirectory() as home:
                tracer = ["unshare", "-n", "apitrace", "trace", "--api", self.api, "-o", f"{home}/whole.trace"]
                quiet = {"HOME": home, "SDL_AUDIODRIVER": "dummy", "ALSOFT_DRIVERS": "null"}
                subprocess.run(
                    [*tracer, "timeout", "-k5", "20", *shlex.split(self.command)],
                    env=os.environ | self.llvmpipe | quiet,
                    cwd=home,
                    stdin=subprocess.DEVNULL,
                    capture_output=True,
                    check=False,
                )
                output(["apitrace", "trim", f"--frames=0-{self.frames}", "-o", trace, f"{home}/whole.trace"], {})
        return trace

    def rate(self, env: Env) -> float:
        return figure(r"average of ([\d.]+) fps", [f"{self.api}retrace", "-b", self.recording()], env)

    def pictures(self, env: Env, folder: Path) -> str:
        every = f"--snapshot-interval={int(self.frames) // 4}"
        return output([f"{self.api}retrace", "-b", every, "-s", f"{folder}/", self.recording()], env)


def apps(llvmpipe: Env) -> Iterator[Workload]:
    need("apitrace", "apitrace mesa-utils openarena neverball xscreensaver-gl")
    for line in (HERE / "apps.txt").read_text().splitlines():
        if not line.startswith("#"):
            name, api, frames, command = line.split(None, 3)
            app = App(name, api, frames, command, llvmpipe)
            yield Workload(name, app.rate, app.pictures)


SUITES = {"scenes": scenes, "glmark2": glmark2, "apps": apps, "python": python}
