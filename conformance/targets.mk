# Piglit, the benchmarks and the real clients. Included by the Makefile; each installs what it needs.

.PHONY: piglit bench test-clients test-same-pixels

XVFB = xvfb-run -a -s '-screen 0 1920x1200x24 -nolisten tcp -noreset'
VENV = target/venv
BENCHMARKS = $(addprefix target/bench/,scenes calls formats habits growth memory)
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

bench: lib launcher $(BENCHMARKS) $(VENV)/installed
	@conformance/need.sh xvfb xauth libgl1-mesa-dri libegl-mesa0 libosmesa6
	$(XVFB) $(VENV)/bin/python conformance/bench/versus.py $(BENCH_FLAGS)

test-clients: lib $(VENV)/installed
	@conformance/need.sh $(CLIENT_PACKAGES)
	$(XVFB) $(VENV)/bin/pytest --quiet -p no:cacheprovider conformance/clients

test: test-same-pixels

test-same-pixels: lib target/scenes
	$(RUN) conformance/same-pixels.sh target/scenes

.PHONY: fuzz test-tsan test-valgrind test-exports record-exports growth-to-limits

fuzz:
	fuzz/run $(FUZZERS)

test-tsan:
	conformance/tsan.sh

# `limits`, `process` and `draw_memory` confine themselves in ways that valgrind cannot run under.
VALGRIND_PROGRAMS = $(filter-out %/limits %/process %/draw_memory,$(TEST_PROGRAMS))
VALGRIND = valgrind --quiet --error-exitcode=9 --leak-check=full --show-leak-kinds=definite,indirect \
	--errors-for-leak-kinds=definite,indirect --fair-sched=yes

test-valgrind: lib $(VALGRIND_PROGRAMS)
	@conformance/need.sh valgrind
	@failed=0; for program in $(VALGRIND_PROGRAMS); do \
		if $(RUN) STRESS_ROUNDS=20 PATIENCE=900 $(VALGRIND) $$program > $$program.log 2>&1; then echo "pass $$program"; \
		else echo "FAIL $$program"; grep -v '"pass"' $$program.log; failed=1; fi; \
	done; exit $$failed

ifeq ($(PROFILE),dev)
export SLOW_LIBRARY = 1
endif

test: test-exports

test-exports: lib
	conformance/exports/run $(LIB)

record-exports: lib
	conformance/exports/run $(LIB) --record

growth-to-limits: lib target/c/harness.o
	$(CC) $(STRICT) $(CFLAGS) conformance/c/measure/growth.c target/c/harness.o -L$(LIB) -lGL -o target/c/growth
	$(RUN) target/c/growth

.PHONY: cts test-throw

cts: lib
	@test -n "$(GLCTS)" || { echo "usage: make cts GLCTS=path/to/glcts"; exit 1; }
	conformance/cts/score.py $(GLCTS) $(CTS_FLAGS)

test: test-throw

test-throw: lib target/c/harness.o
	@conformance/need.sh g++
	$(CXX) -Wall -Wextra -Werror -Iinclude $(CFLAGS) conformance/throwing_callback.cpp target/c/harness.o \
		-L$(LIB) -lGL -o target/c/throwing_callback
	$(RUN) target/c/throwing_callback -auto

.PHONY: test-layers

test: test-layers

test-layers:
	conformance/layers.py
