# Installing, and the packages. Included by the Makefile.

.PHONY: install uninstall dist test-packages check-aarch64

PREFIX ?= /usr/local
# make leaves the tilde of PREFIX=~/.local alone, and so does a shell inside quotes.
INSTALLED = $(DESTDIR)$(if $(filter ~ ~/%,$(firstword $(PREFIX))),$(subst ~,$(HOME),$(PREFIX)),$(PREFIX))
DIST_VENV = target/dist-venv

# Under sudo there is often no cargo; what `make` has built is then installed as it is.
install: $(if $(shell command -v $(CARGO)),all)
	@test -f target/bin/tepui || { echo "nothing is built, and there is no cargo: run make first" >&2; exit 1; }
	packaging/install.sh $(LIB)/libtepui.so target/bin/tepui "$(INSTALLED)"

uninstall:
	rm -f "$(INSTALLED)/bin/tepui" "$(INSTALLED)/lib/pkgconfig/tepui.pc"
	rm -rf "$(INSTALLED)/lib/tepui" "$(INSTALLED)/include/tepui" "$(INSTALLED)/share/doc/tepui"

$(DIST_VENV)/installed: packaging/requirements.txt
	python3 -m venv $(DIST_VENV)
	$(DIST_VENV)/bin/pip install --quiet --requirement $<
	@touch $@

dist: $(DIST_VENV)/installed
	@conformance/need.sh dpkg binutils
	PATH="$(abspath $(DIST_VENV))/bin:$$PATH" python packaging/dist.py target/dist

test-packages: all dist $(VENV)/installed
	@conformance/need.sh xvfb xauth mesa-utils pkg-config libgl-dev libegl-dev git
	$(XVFB) $(VENV)/bin/pytest --quiet -p no:cacheprovider packaging $(PYTEST_FLAGS)

check-aarch64:
	packaging/check-aarch64.sh
