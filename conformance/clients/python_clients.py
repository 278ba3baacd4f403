"""python_clients.py NAME draws through one Python package, checks the pixels, and says what is loaded."""

import ctypes
import os
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

SIZE = 64
# The colour in the middle of the picture, which should be red, and the renderer's name.
Drawn = tuple[Sequence[int], str]


def pyopengl() -> Drawn:
    os.environ["PYOPENGL_PLATFORM"] = "osmesa"
    from OpenGL import GL, osmesa

    pixels = (ctypes.c_ubyte * (SIZE * SIZE * 4))()
    context = osmesa.OSMesaCreateContext(osmesa.OSMESA_RGBA, None)
    osmesa.OSMesaMakeCurrent(context, pixels, GL.GL_UNSIGNED_BYTE, SIZE, SIZE)
    GL.glColor3f(1, 0, 0)
    GL.glRectf(-0.5, -0.5, 0.5, 0.5)
    GL.glFinish()
    return pixels[4 * (SIZE + 1) * SIZE // 2 :], GL.glGetString(GL.GL_RENDERER).decode()


def moderngl() -> Drawn:
    import moderngl

    context = moderngl.create_context(standalone=True, backend="egl")
    framebuffer = context.simple_framebuffer((SIZE, SIZE))
    framebuffer.use()
    program = context.program(
        vertex_shader="#version 330\n"
        "void main() { gl_Position = vec4(gl_VertexID - 1, gl_VertexID % 2 * 2 - 1, 0, 1); }",
        fragment_shader="#version 330\nout vec4 color; void main() { color = vec4(1, 0, 0, 1); }",
    )
    context.vertex_array(program, []).render(vertices=3)
    return framebuffer.read((SIZE // 2, SIZE // 2, 1, 1)), context.info["GL_RENDERER"]


def pyglet() -> Drawn:
    import pyglet

    window = pyglet.window.Window(SIZE, SIZE)
    window.clear()
    pyglet.shapes.Circle(SIZE // 2, SIZE // 2, SIZE // 4, color=(255, 0, 0)).draw()
    pixels = pyglet.image.get_buffer_manager().get_color_buffer().get_image_data().get_data("RGBA", 4 * SIZE)
    return pixels[4 * (SIZE + 1) * SIZE // 2 :], pyglet.gl.gl_info.get_renderer()


def mujoco(door: str) -> Drawn:
    os.environ["MUJOCO_GL"] = door
    import mujoco
    from OpenGL import GL

    model = mujoco.MjModel.from_xml_string('<mujoco><worldbody><geom size="1" rgba="1 0 0 1"/></worldbody></mujoco>')
    model.vis.headlight.ambient[:], model.vis.headlight.specular[:] = 1, 0
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    with mujoco.Renderer(model, SIZE, SIZE) as renderer:
        renderer.update_scene(data)
        return renderer.render()[SIZE // 2, SIZE // 2], GL.glGetString(GL.GL_RENDERER).decode()


def vtk(window_class: str) -> Drawn:
    os.environ["VTK_DEFAULT_OPENGL_WINDOW"] = window_class
    import vtk

    cube, mapper, actor = vtk.vtkCubeSource(), vtk.vtkPolyDataMapper(), vtk.vtkActor()
    mapper.SetInputConnection(cube.GetOutputPort())
    actor.SetMapper(mapper)
    actor.GetProperty().SetColor(1, 0, 0)
    renderer, window, pixel = vtk.vtkRenderer(), vtk.vtkRenderWindow(), vtk.vtkUnsignedCharArray()
    renderer.AddActor(actor)
    window.AddRenderer(renderer)
    window.SetOffScreenRendering(True)
    window.SetSize(SIZE, SIZE)
    window.Render()
    window.GetPixelData(*[SIZE // 2] * 4, 0, pixel, 0)
    name = next(line for line in window.ReportCapabilities().splitlines() if "renderer string" in line)
    return pixel.GetTuple(0), name.split(":", 1)[1].strip()


CLIENTS: dict[str, Callable[[], Drawn]] = {
    "pyopengl": pyopengl,
    "moderngl": moderngl,
    "pyglet": pyglet,
    "mujoco-egl": partial(mujoco, "egl"),
    "mujoco-osmesa": partial(mujoco, "osmesa"),
    "vtk-egl": partial(vtk, "vtkEGLRenderWindow"),
    "vtk-osmesa": partial(vtk, "vtkOSOpenGLRenderWindow"),
}

if __name__ == "__main__":
    if sys.argv[1] != "pyglet":
        os.environ.pop("DISPLAY", None)
    color, renderer_name = CLIENTS[sys.argv[1]]()
    print("renderer", renderer_name)
    for mapping in Path("/proc/self/maps").read_text().splitlines():
        print("loaded", mapping.split(maxsplit=5)[-1])
    sys.exit(0 if list(color[:3]) == [255, 0, 0] else f"the middle is {list(color[:3])}, not red")
