"""Real toolkits and packages draw on Tepui, by library path and by LD_PRELOAD. Run with `make test-clients`."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from python_clients import CLIENTS as PYTHON_CLIENTS

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
LIB = ROOT / "target/lib"
# Source, and packages as pkg-config names them.
COMPILED_CLIENTS = {
    "glfw": ("glfw.c", "glfw3 gl"),
    "sdl2": ("sdl2.c", "sdl2 gl"),
    "freeglut": ("freeglut.c", "glut gl"),
    "glew": ("glew.c", "glew glfw3"),
    "epoxy": ("epoxy.c", "epoxy"),
    "qt": ("qt.cpp", "Qt5Gui gl"),
}
WAYS = {"library path": {"LD_LIBRARY_PATH": str(LIB)}, "preload": {"LD_PRELOAD": str(LIB / "libGL.so.1")}}
MESA_OR_GLVND = re.compile(
    r"^loaded .*/(lib(GL|GLX|EGL|OpenGL|GLESv2|OSMesa|GLdispatch|glapi)\.so|.*(mesa|gallium|_dri).*\.so)", re.MULTILINE
)


def command_for(client, folder):
    if client in PYTHON_CLIENTS:
        return [sys.executable, HERE / "python_clients.py", client]
    source, packages = COMPILED_CLIENTS[client]
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", *packages.split()], text=True).split()
    compiler = "c++" if source.endswith(".cpp") else "cc"
    subprocess.check_call(
        [compiler, "-Wall", "-Wextra", "-Werror", "-fPIC", HERE / source, "-o", folder / client, *flags]
    )
    return [folder / client]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("client", [*COMPILED_CLIENTS, *PYTHON_CLIENTS])
def test_client_draws_the_right_pixels_on_tepui(client, way, tmp_path):
    done = subprocess.run(
        command_for(client, tmp_path),
        env=os.environ | WAYS[way],
        text=True,
        capture_output=True,
        timeout=120,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert "renderer Tepui" in done.stdout
    assert "libtepui.so" in done.stdout
    if way == "library path":
        assert not MESA_OR_GLVND.findall(done.stdout)


def test_every_dask_worker_gives_the_same_bytes():
    command = [sys.executable, ROOT / "examples/dask_frames.py", "--frames", "8"]
    done = subprocess.run(
        command, env=os.environ | WAYS["library path"], text=True, capture_output=True, timeout=300, check=False
    )
    assert done.returncode == 0, done.stderr
    assert "the same bytes from 2 workers" in done.stdout
