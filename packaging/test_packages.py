"""Each way of installing Tepui, tried outside the checkout. Run with `make test-packages`."""

import json
import os
import re
import shlex
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy
import pytest
from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = ROOT / "launcher/tests/command/frames.c"
CLIENTS = ROOT / "conformance/clients/python_clients.py"
WAYS = ["make_install", "tarball", "deb", "wheel", "cargo_git"]
FOREIGN_GL = re.compile(
    r"^loaded (?!.*/tepui/lib/).*/lib(GL|GLX|EGL|OpenGL|GLESv2|OSMesa|GLdispatch)\.so", re.MULTILINE
)


@dataclass
class Installed:
    launcher: Path
    # None where no headers are installed.
    prefix: Path | None = None


def output(*command, **options):
    done = subprocess.run(command, text=True, capture_output=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def package(pattern):
    (found,) = (ROOT / "target/dist").glob(pattern)
    return found


def headless(**variables):
    return {name: value for name, value in os.environ.items() if name != "DISPLAY"} | variables


@pytest.fixture(autouse=True)
def outside_the_checkout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    for name in ["LD_LIBRARY_PATH", "LD_PRELOAD", "TEPUI_LIBRARY_DIR"]:
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(scope="module")
def make_install(tmp_path_factory):
    stage = tmp_path_factory.mktemp("stage")
    output("make", "install", f"DESTDIR={stage}", "PREFIX=/opt/with space", cwd=ROOT)
    yield Installed(stage / "opt/with space/bin/tepui", stage / "opt/with space")
    output("make", "uninstall", f"DESTDIR={stage}", "PREFIX=/opt/with space", cwd=ROOT)
    assert [path for path in stage.rglob("*") if not path.is_dir()] == []


@pytest.fixture(scope="module")
def tarball(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("tarball")
    output("tar", "-xf", package("*.tar.gz"), "-C", prefix, "--strip-components=1")
    return Installed(prefix / "bin/tepui", prefix)


@pytest.fixture(scope="module")
def deb(tmp_path_factory):
    """Installed by dpkg under a root of its own, where there is no libc6 to depend on."""
    root = tmp_path_factory.mktemp("root")
    (root / "var/lib/dpkg").mkdir(parents=True)
    dpkg = ["dpkg", f"--root={root}", f"--log={root}/var/log", "--force-not-root,bad-path,depends"]
    output(*dpkg, "--install", package("*.deb"))
    yield Installed(root / "usr/bin/tepui", root / "usr")
    output(*dpkg, "--purge", "tepui")
    assert not (root / "usr").exists()


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("venv")
    output(sys.executable, "-m", "venv", folder)
    output(folder / "bin/pip", "install", "--no-compile", package("*.whl"), "mujoco", "moderngl", "PyOpenGL", "vtk")
    return Installed(folder / "bin/tepui")


@pytest.fixture(scope="module")
def cargo_git(tmp_path_factory):
    """Installs the last commit, not the working tree."""
    root = tmp_path_factory.mktemp("cargo")
    builds = ROOT / "target/cargo-install"
    output("cargo", "install", "--git", ROOT.as_uri(), "tepui", "--root", root, "--target-dir", builds, cwd=root)
    return Installed(root / "bin/tepui")


@pytest.fixture(params=WAYS)
def installed(request):
    return request.getfixturevalue(request.param)


def test_info_draws_through_every_door_with_the_installed_library(installed):
    facts = json.loads(output(installed.launcher, "info", "--json"))
    assert facts["front_doors"] == {"egl": True, "glx": True, "osmesa": True}
    assert ROOT not in Path(facts["library"]).parents


def test_glxinfo_names_tepui(installed):
    assert "OpenGL renderer string: Tepui" in output(installed.launcher, "run", "glxinfo", "-B")


def test_a_screenshot_of_glxgears_shows_three_gears(installed):
    picture, deadline = Path("gears.png"), time.monotonic() + 60
    with subprocess.Popen([installed.launcher, "run", "--screenshot", picture, "--frame", "3", "glxgears"]) as gears:
        while not picture.exists() and gears.poll() is None and time.monotonic() < deadline:
            time.sleep(0.05)
        gears.terminate()
    assert gears.returncode == -signal.SIGTERM
    pixels = numpy.asarray(Image.open(picture))
    red, green, blue = (numpy.argwhere((pixels.argmax(2) == each) & (pixels.max(2) > 100)) for each in range(3))
    assert pixels.shape == (300, 300, 3) and min(len(red), len(green), len(blue)) > 2000
    # Blue is above red, and green to the right of it.
    assert blue[:, 0].mean() < red[:, 0].mean() and green[:, 1].mean() > red[:, 1].mean()


def test_a_headless_program_builds_with_pkg_config(installed):
    def build(*names, **variables):
        flags = output("pkg-config", "--cflags", "--libs", *names, env=os.environ | variables)
        output("cc", PROGRAM, "-o", "frames", *shlex.split(flags))

    if installed.prefix:
        for folder, names in [("lib/pkgconfig", ["tepui"]), ("lib/tepui/pkgconfig", ["egl", "gl"])]:
            build(*names, PKG_CONFIG_LIBDIR=str(installed.prefix / folder))
            assert output("./frames", env=headless()).startswith("Tepui")
    build("egl", "gl")
    output(installed.launcher, "run", "--screenshot", "frame.png", "./frames", env=headless())
    assert Image.open("frame.png").getpixel((0, 3)) == (50, 0, 0)


def test_the_packaged_library_is_small_and_needs_only_an_old_glibc(tarball):
    library = tarball.prefix / "lib/tepui/libtepui.so"
    assert library.stat().st_size < 8_000_000
    for file in [library, tarball.launcher]:
        headers = output("objdump", "-p", file)
        assert max(map(int, re.findall(r"GLIBC_2\.(\d+)", headers))) <= 17
        assert all(re.match(r"lib(c|dl|m|pthread)\.so|ld-linux", each) for each in re.findall(r"NEEDED +(.*)", headers))
    exports = output("nm", "--dynamic", "--defined-only", "--format=just-symbols", library).split()
    assert [name for name in exports if not name.startswith(("gl", "egl", "OSMesa", "tepui"))] == ["dlopen"]


def python(wheel, code, *arguments, **variables):
    return output(wheel.launcher.with_name("python"), "-c", code, *arguments, env=headless(**variables))


@pytest.mark.parametrize("client", ["mujoco-egl", "mujoco-osmesa", "vtk-egl", "vtk-osmesa", "pyopengl", "moderngl"])
def test_activate_puts_python_packages_on_tepui(wheel, client):
    code = f"import runpy, tepui; tepui.activate(); runpy.run_path({str(CLIENTS)!r}, run_name='__main__')"
    said = python(wheel, code, client, **({"MUJOCO_GL": "osmesa"} if client == "mujoco-osmesa" else {}))
    assert "renderer Tepui" in said and not FOREIGN_GL.findall(said)


def test_the_python_recipes_work_as_written(wheel):
    recipes = re.findall(r"```python\n(.*?)```", (ROOT / "docs/recipes.md").read_text(), re.DOTALL)
    assert len(recipes) >= 4
    for recipe in recipes:
        assert "Tepui" in python(wheel, recipe), recipe


def test_activate_reaches_child_processes(wheel):
    child = "import ctypes; ctypes.CDLL('libEGL.so.1').tepuiVersion"
    python(
        wheel,
        f"import subprocess, sys, tepui; tepui.activate(); subprocess.check_call([sys.executable, '-c', {child!r}])",
    )


def test_activate_loads_no_second_copy_under_the_launcher(wheel, tarball):
    code = "import tepui; tepui.activate(); tepui.activate(); print(open('/proc/self/maps').read())"
    maps = output(tarball.launcher, "run", wheel.launcher.with_name("python"), "-c", code)
    assert set(re.findall(r"/.*libtepui\.so", maps)) == {str(tarball.prefix / "lib/tepui/libtepui.so")}


def test_activate_refuses_when_it_comes_too_late(wheel):
    with pytest.raises(AssertionError, match=r"another libGL\.so.* is loaded already"):
        python(wheel, "import ctypes, tepui; ctypes.CDLL('libGL.so.1'); tepui.activate()")
