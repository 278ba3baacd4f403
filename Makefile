# Thin over cargo. `make` leaves the library in target/lib under each of its drop-in names.

PROFILE ?= release
CARGO ?= cargo
CFLAGS ?= -O1 -g
STRICT = -std=gnu11 -Wall -Wextra -Werror -Iinclude

LIB = target/lib
BUILT = target/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))/libtepui_gl.so
NAMES = libGL.so.1 libGL.so libGLX.so.0 libOpenGL.so.0 libEGL.so.1 libEGL.so libGLESv2.so.2 libGLESv2.so \
	libOSMesa.so.8 libOSMesa.so.6 libOSMesa.so

.PHONY: all lib clean

all: lib

# The file is replaced by a rename, so that running programs keep the old one.
lib:
	$(CARGO) build --profile $(PROFILE) --package tepui-gl
	@mkdir -p $(LIB)
	@cmp -s $(BUILT) $(LIB)/libtepui.so || { cp $(BUILT) $(LIB)/.new && mv $(LIB)/.new $(LIB)/libtepui.so; }
	@for name in $(NAMES); do ln -sf libtepui.so $(LIB)/$$name; done

clean:
	$(CARGO) clean
