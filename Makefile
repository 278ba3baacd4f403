# Thin over cargo. `make` leaves the library in target/lib under each of its drop-in names, and the
# launcher in target/bin.

PROFILE ?= release
CARGO ?= cargo
CFLAGS ?= -O1 -g
STRICT = -std=gnu11 -Wall -Wextra -Werror -Iinclude

LIB = target/lib
BUILT = target/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
NAMES = $(shell cat packaging/library-names.txt)

# Every conformance/c/NAME.c but the harness is a test program. `make test-c TESTS=NAME` runs one.
TESTS ?= $(filter-out harness,$(basename $(notdir $(wildcard conformance/c/*.c))))
TEST_PROGRAMS = $(TESTS:%=target/c/%)
LIBS_door_configs = -lX11 -lOSMesa
LIBS_door_glx = -lX11
LIBS_door_osmesa = -lOSMesa
RUN = LD_LIBRARY_PATH="$(abspath $(LIB))"

.PHONY: all lib launcher headers demo test test-rust test-c test-mesa test-preload x11-headers clean

# By a rename, so that running programs keep the old file.
replace = cmp -s $(1) $(2) || { cp $(1) $(2).new && mv $(2).new $(2); }

all: lib launcher

lib:
	$(CARGO) build --profile $(PROFILE) --package tepui-gl
	@mkdir -p $(LIB)
	@$(call replace,$(BUILT)/libtepui_gl.so,$(LIB)/libtepui.so)
	@for name in $(NAMES); do ln -sf libtepui.so $(LIB)/$$name; done

launcher:
	$(CARGO) build --profile $(PROFILE) --package tepui --no-default-features
	@mkdir -p target/bin
	@$(call replace,$(BUILT)/tepui,target/bin/tepui)

headers:
	$(CARGO) check --package tepui-gl --features headers

demo: lib
	$(CC) $(STRICT) $(CFLAGS) examples/gallery.c examples/png.c examples/font.c -L$(LIB) -lGL -o target/gallery
	$(RUN) target/gallery target/gallery.png

test: test-rust test-c test-preload

test-rust: lib
	$(RUN) $(CARGO) test --workspace

target/c/harness.o: conformance/c/harness.c conformance/c/harness.h
	@mkdir -p $(@D)
	$(CC) $(STRICT) $(CFLAGS) -c $< -o $@

target/c/%: conformance/c/%.c target/c/harness.o $(wildcard conformance/c/*.h) | lib
	$(CC) $(STRICT) $(CFLAGS) $< target/c/harness.o -L$(LIB) -lGL -lm -pthread $(LIBS_$*) -o $@

test-c: lib $(TEST_PROGRAMS)
	@failed=0; for program in $(TEST_PROGRAMS); do \
		if $(RUN) $$program -auto > $$program.log 2>&1; then echo "pass $$program"; \
		else echo "FAIL $$program"; grep -v '"pass"' $$program.log; failed=1; fi; \
	done; exit $$failed

target/c/door_configs target/c/door_glx: | x11-headers
x11-headers:
	@echo '#include <X11/Xlib.h>' | $(CC) -E - > /dev/null || { echo "install Xlib's headers (Debian: libx11-dev)"; exit 1; }

# The same tests on the system's driver, to tell our faults from the tests' own.
test-mesa: target/c/harness.o
	@$(foreach test,$(TESTS),$(CC) $(STRICT) conformance/c/$(test).c $< $(LIBS_$(test)) -lGL -lEGL -lm -pthread \
		-o target/c/mesa && target/c/mesa -auto | grep -v 'subtest.*"pass"';)

test-preload: lib
	CC="$(CC) $(STRICT)" conformance/preload/run $(abspath $(LIB)) $(abspath target/preload)

clean:
	$(CARGO) clean

include conformance/targets.mk
include packaging/targets.mk
