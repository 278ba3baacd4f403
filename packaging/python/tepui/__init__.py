"""OpenGL on the CPU. Call `tepui.activate()` before importing anything that loads OpenGL."""

from __future__ import annotations

import ctypes
import os
from pathlib import Path

__all__ = ["LIBRARY_DIR", "activate"]

LIBRARY_DIR = Path(__file__).resolve().parent / "lib"


def _loaded(name: str) -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL(name, mode=os.RTLD_NOLOAD)
    except OSError:
        return None


def _choose_headless_doors() -> None:
    """MuJoCo and PyOpenGL must agree, so each follows the other's setting."""
    door = "osmesa" if "osmesa" in map(os.environ.get, ["MUJOCO_GL", "PYOPENGL_PLATFORM"]) else "egl"
    os.environ.setdefault("MUJOCO_GL", door)
    os.environ.setdefault("PYOPENGL_PLATFORM", door)
    os.environ.setdefault("VTK_DEFAULT_OPENGL_WINDOW", "vtkEGLRenderWindow")


def activate() -> None:
    """Makes this process, and those that it starts, use Tepui for OpenGL, EGL, GLX and OSMesa.

    With no DISPLAY, it also tells MuJoCo, PyOpenGL and VTK to use EGL, unless their variables say otherwise.
    Calling it again does no harm. Raises RuntimeError if another OpenGL library is loaded already.
    """
    stubs = sorted(LIBRARY_DIR.glob("lib[A-Z]*"))
    loaded = {stub.name: library for stub in stubs for library in [_loaded(stub.name)] if library}
    for name, library in loaded.items():
        if not hasattr(library, "tepuiVersion"):
            raise RuntimeError(
                f"another {name} is loaded already: call tepui.activate() before importing what loads it, "
                "or start Python with `tepui run`"
            )
    # Under `tepui run` another copy may be there, and two would not know each other's contexts.
    is_other_copy = loaded and not _loaded(str(LIBRARY_DIR / "libtepui.so"))
    if not is_other_copy:
        # The dynamic linker answers a request for a name with the loaded library that has it as its SONAME.
        for stub in stubs:
            ctypes.CDLL(str(stub))
        path = [folder for folder in os.environ.get("LD_LIBRARY_PATH", "").split(":") if folder]
        os.environ["LD_LIBRARY_PATH"] = ":".join(dict.fromkeys([str(LIBRARY_DIR), *path]))
    if not os.environ.get("DISPLAY"):
        _choose_headless_doors()
