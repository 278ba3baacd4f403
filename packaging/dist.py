"""dist.py FOLDER builds the tarball, the Debian package and the Python wheel into FOLDER. Run it with `make dist`."""

import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import notices

ROOT = Path(__file__).resolve().parent.parent
# The oldest that Rust's standard library runs on.
GLIBC = "2.17"
MACHINE = platform.machine()
TARGET = f"{MACHINE}-unknown-linux-gnu"
SUMMARY = "OpenGL that renders on the CPU, for machines with no GPU"
NOTICES = "THIRD-PARTY-LICENSES"


@dataclass
class Release:
    version: str
    # As `make install` lays it out.
    tree: Path


def run(*command: str | Path) -> None:
    subprocess.run(command, cwd=ROOT, check=True)


def build(scratch: Path) -> Release:
    # Apart, so that the library's dependencies get the same features as under `make`.
    for package in ["tepui-gl", "tepui"]:
        run("cargo", "zigbuild", "--release", f"--target={TARGET}.{GLIBC}", "-p", package, "--no-default-features")
    command = ["cargo", "metadata", "--format-version=1", f"--filter-platform={TARGET}"]
    metadata = json.loads(subprocess.check_output(command, cwd=ROOT))
    version = next(package["version"] for package in metadata["packages"] if package["name"] == "tepui")
    built, tree = Path(metadata["target_directory"]) / TARGET / "release", scratch / f"tepui-{version}"
    run("packaging/install.sh", built / "libtepui_gl.so", built / "tepui", tree)
    run("strip", tree / "lib/tepui/libtepui.so", tree / "bin/tepui")
    (tree / "share/doc/tepui" / NOTICES).write_text(notices.gather(metadata, ["tepui-gl", "tepui"]), encoding="utf-8")
    return Release(version, tree)


def tarball(release: Release, out: Path) -> None:
    archive = out / f"{release.tree.name}-{MACHINE}-linux.tar.gz"
    run("tar", "--owner=0", "--group=0", "--sort=name", "-czf", archive, "-C", release.tree.parent, release.tree.name)


def debian_package(release: Release, scratch: Path, out: Path) -> None:
    shutil.copytree(release.tree, scratch / "usr", symlinks=True)
    documents = scratch / "usr/share/doc/tepui"
    (documents / "copyright").write_text(
        f"Tepui is under LICENSE-MIT or LICENSE-APACHE, at your choice. See also {NOTICES}.\n"
    )
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    size = sum(file.lstat().st_size for file in scratch.rglob("*"))
    (scratch / "DEBIAN").mkdir()
    (scratch / "DEBIAN/control").write_text(
        f"Package: tepui\nVersion: {release.version}\nArchitecture: {architecture}\n"
        f"Maintainer: The Tepui contributors\nSection: graphics\nPriority: optional\n"
        f"Installed-Size: {size // 1024}\nDepends: libc6 (>= {GLIBC})\nDescription: {SUMMARY}\n"
        " OpenGL 3.3 and OpenGL ES 3.0 through GLX, EGL and OSMesa. Start a program with\n"
        ' "tepui run PROGRAM". The GL libraries of the system are left as they are.\n'
    )
    # Older versions of dpkg cannot read zstd, which Ubuntu's writes by default.
    run("dpkg-deb", "--root-owner-group", "-Zxz", "--build", scratch, out)


def write_stubs(folder: Path, scratch: Path) -> None:
    """A wheel cannot hold links, so each name is an empty library that depends on the real one."""

    def link(path: Path, *flags: str | Path) -> None:
        run("cc", "-shared", "-nostdlib", "-s", "-xc", "/dev/null", f"-Wl,-soname,{path.name}", *flags, "-o", path)

    # The real file's SONAME is libGL.so.1, which is one of the stubs; this stands in to give them its file name.
    link(scratch / "libtepui.so")
    for name in (ROOT / "packaging/library-names.txt").read_text().split():
        link(folder / name, "-Wl,--no-as-needed,-rpath,$ORIGIN", f"-L{scratch}", "-ltepui")


def wheel(release: Release, scratch: Path, out: Path) -> None:
    package, info = scratch / "wheel/tepui", scratch / f"wheel/tepui-{release.version}.dist-info"
    shutil.copytree(ROOT / "packaging/python/tepui", package, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(release.tree / "bin", package / "bin")
    (package / "lib").mkdir()
    shutil.copy(release.tree / "lib/tepui/libtepui.so", package / "lib")
    write_stubs(package / "lib", scratch)
    documents = release.tree / "share/doc/tepui"
    shutil.copytree(documents, info / "licenses", ignore=shutil.ignore_patterns("docs", "README.md"))
    licences = "".join(f"License-File: {file.name}\n" for file in sorted((info / "licenses").iterdir()))
    (info / "METADATA").write_text(
        f"Metadata-Version: 2.4\nName: tepui\nVersion: {release.version}\nSummary: {SUMMARY}\n"
        f"License-Expression: MIT OR Apache-2.0\n{licences}Requires-Python: >=3.7\n"
        f"Description-Content-Type: text/markdown\n\n{(ROOT / 'README.md').read_text(encoding='utf-8')}",
        encoding="utf-8",
    )
    # The second spelling is for pip before 20.3.
    tags = [f"manylinux_{GLIBC.replace('.', '_')}", "manylinux2014"]
    (info / "WHEEL").write_text(
        "Wheel-Version: 1.0\nGenerator: tepui\nRoot-Is-Purelib: false\n"
        + "".join(f"Tag: py3-none-{tag}_{MACHINE}\n" for tag in tags)
    )
    (info / "entry_points.txt").write_text("[console_scripts]\ntepui = tepui.__main__:main\n")
    run(sys.executable, "-m", "wheel", "pack", "--dest-dir", out, scratch / "wheel")


def main(out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    for old in out.glob("tepui[-_]*"):
        old.unlink()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        release = build(scratch)
        tarball(release, out)
        debian_package(release, scratch / "deb", out)
        wheel(release, scratch, out)


if __name__ == "__main__":
    os.umask(0o022)
    main(Path(sys.argv[1]).resolve())
