# Piglit, the benchmarks and the real clients. Included by the Makefile; each installs what it needs.

.PHONY: piglit bench test-clients test-same-pixels

XVFB = xvfb-run -a -s '-screen 0 1920x1200x24 -nolisten tcp -noreset'
VENV = target/venv
BENCHMARKS = $(addprefix target/bench/,scenes calls formats growth memory)
CLIENT_PACKAGES = xvfb xauth pkg-config g++ libglfw3-dev libsdl2-dev freeglut3-dev libglew-dev libepoxy-dev qtbase5-dev

# Linked with the system's libraries, so that the same file runs on both drivers.
target/bench/%: conformance/bench/%.c conformance/bench/bench.h
	@conformance/need.sh libgl-dev libegl-dev
	@mkdir -p $(@D)
	$(CC) -O2 $(STRICT) $< -lEGL -lGL -lm -o $@

target/scenes: conformance/bench/scenes.c conformance/bench/bench.h | lib
	$(CC) -O2 $(STRICT) $< -L$(LIB) -lGL -lm -o $@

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

test: test-same-pixels

test-same-pixels: lib target/scenes
	$(RUN) conformance/same-pixels.sh target/scenes
