"""Render a batch of frames on Dask workers, and check that every worker gives the same bytes.

    pip install moderngl dask distributed
    tepui run python examples/dask_frames.py

Give `Client` the address of your own scheduler to spread the frames over machines.
"""

import argparse
import hashlib
import sys

import moderngl
from distributed import Client, LocalCluster, progress

VERTEX_SHADER = """#version 330
out vec2 place;
void main() {
    place = vec2(gl_VertexID % 2, gl_VertexID / 2) * 4 - 1;
    gl_Position = vec4(place, 0, 1);
}"""
FRAGMENT_SHADER = """#version 330
in vec2 place;
out vec4 color;
uniform float time;
void main() { color = .5 + .5 * cos(time + length(place) * vec4(9, 11, 13, 0)); }"""


def render(frame: int) -> str:
    """The digest of one frame's pixels."""
    with moderngl.create_context(standalone=True, backend="egl") as context:
        framebuffer = context.simple_framebuffer((640, 360))
        framebuffer.use()
        program = context.program(vertex_shader=VERTEX_SHADER, fragment_shader=FRAGMENT_SHADER)
        program["time"] = frame / 10
        context.vertex_array(program, []).render(vertices=3)
        digest = hashlib.sha256(framebuffer.read()).hexdigest()
    context.release()
    return digest


def main() -> None:
    parser = argparse.ArgumentParser(description="Render frames on Dask workers.")
    parser.add_argument("--frames", type=int, default=100)
    parser.add_argument("--workers", type=int, default=2)
    args = parser.parse_args()
    cluster = LocalCluster(n_workers=args.workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        futures = client.map(render, range(args.frames))
        progress(futures)
        digests, first_frames = client.gather(futures), client.run(render, 0)
    if set(first_frames.values()) != {digests[0]}:
        sys.exit(f"the workers disagree on frame 0: {first_frames}")
    print(f"\n{len(set(digests))} different frames; the same bytes from {len(first_frames)} workers")


if __name__ == "__main__":
    main()
