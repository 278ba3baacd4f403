# Targets that need programs beyond Rust and a C compiler. Included by the Makefile.

.PHONY: piglit bench test-clients same-pixels

XVFB = xvfb-run -a -s '-screen 0 1920x1200x24 -nolisten tcp -noreset'
VENV = target/venv
BENCHMARKS = $(addprefix target/bench/,scenes calls formats growth memory)
CLIENT_PACKAGES = xvfb xauth pkg-config g++ libglfw3-dev libsdl2-dev freeglut3-dev libglew-dev libepoxy-dev qtbase5-dev

# Linked with Tepui, but they run on whichever libGL the loader finds, with libEGL preloaded if that lacks EGL.
target/bench/%: conformance/bench/%.c conformance/bench/bench.h | lib
	@mkdir -p $(@D)
	$(CC) -O2 $(STRICT) -o $@ $< -L$(LIB) -lGL -lm

$(VENV)/installed: conformance/requirements.txt
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --requirement $<
	@touch $@

piglit: lib
	@conformance/need.sh piglit xvfb xauth
	$(XVFB) conformance/piglit/run.py $(PIGLIT_FLAGS)

bench: lib $(BENCHMARKS) $(VENV)/installed
	@conformance/need.sh xvfb xauth libgl1-mesa-dri libegl-mesa0 libosmesa6
	$(XVFB) $(VENV)/bin/python conformance/bench/versus.py $(BENCH_FLAGS)

test-clients: lib $(VENV)/installed
	@conformance/need.sh $(CLIENT_PACKAGES)
	$(XVFB) $(VENV)/bin/pytest --quiet -p no:cacheprovider conformance/clients

same-pixels: lib target/bench/scenes
	LD_LIBRARY_PATH=$(LIB) conformance/same-pixels.sh target/bench/scenes
