# Thin over cargo. `make` leaves the library in target/lib under each of its drop-in names.

PROFILE ?= release
CARGO ?= cargo
CFLAGS ?= -O1 -g
STRICT = -std=gnu11 -Wall -Wextra -Werror -Iinclude

LIB = target/lib
BUILT = target/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))/libtepui_gl.so
NAMES = libGL.so.1 libGL.so libGLX.so.0 libOpenGL.so.0 libEGL.so.1 libEGL.so libGLESv2.so.2 libGLESv2.so \
	libOSMesa.so.8 libOSMesa.so.6 libOSMesa.so libOpenGL.so libGLX.so

# Every conformance/c/NAME.c but the harness is a test program. `make test-c TESTS=NAME` runs one.
TESTS ?= $(filter-out harness,$(basename $(notdir $(wildcard conformance/c/*.c))))
TEST_PROGRAMS = $(TESTS:%=target/c/%)
LIBS_door_glx = -lX11
LIBS_door_osmesa = -lOSMesa
RUN = LD_LIBRARY_PATH=$(abspath $(LIB))

.PHONY: all lib headers demo test test-rust test-c test-mesa test-preload x11-headers clean

all: lib

# The file is replaced by a rename, so that running programs keep the old one.
lib:
	$(CARGO) build --profile $(PROFILE) --package tepui-gl
	@mkdir -p $(LIB)
	@cmp -s $(BUILT) $(LIB)/libtepui.so || { cp $(BUILT) $(LIB)/.new && mv $(LIB)/.new $(LIB)/libtepui.so; }
	@for name in $(NAMES); do ln -sf libtepui.so $(LIB)/$$name; done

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

target/c/door_glx: | x11-headers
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
