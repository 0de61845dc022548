# Builds and installs the C libraries; see docs/c.md.
#
#   make                               build/libgeoplace.a and build/libgeoplace.so
#   make install PREFIX=/usr DESTDIR=  those, the headers, a pkg-config file and a CMake package
#   make static TARGET=thumbv7m-none-eabi PROFILE=firmware CROSS_COMPILE=arm-none-eabi-
#   make header                        regenerates include/geoplace.h

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
BUILD ?= build$(TARGET:%=/%)
PROFILE ?= c
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
export CARGO_TARGET_DIR CROSS_COMPILE

VERSION := $(shell sed -n 's/^.define GEOPLACE_VERSION "\(.*\)"/\1/p' include/geoplace.h)
# Changes only if a program built against an earlier header would stop working.
ABI := 0
SONAME := libgeoplace.so.$(ABI)
SHARED := libgeoplace.so.$(VERSION)
ARCHIVE := $(CARGO_TARGET_DIR)$(TARGET:%=/%)/$(PROFILE)/libgeoplace.a
SOURCES := Cargo.toml Cargo.lock $(shell find src -name '*.rs' ! -path 'src/bin/*' ! -path 'src/host/*')

ifeq ($(origin CC),default)
CC := $(if $(CROSS_COMPILE),$(CROSS_COMPILE)gcc,cc)
endif

.PHONY: all static shared header install uninstall clean
.DELETE_ON_ERROR:

all: static shared
static: $(BUILD)/libgeoplace.a
shared: $(BUILD)/$(SHARED)

# Cargo runs only after a change, so that `sudo make install` needs no Rust.
$(BUILD)/libgeoplace.a: $(SOURCES) packaging/seal-archive.sh $(BUILD)/.profile-$(PROFILE)
	$(CARGO) rustc --locked --lib --profile $(PROFILE) --no-default-features --features c-runtime \
	    --crate-type staticlib $(TARGET:%=--target %) $(CARGO_FLAGS)
	sh packaging/seal-archive.sh "$(ARCHIVE)" $(BUILD)

$(BUILD)/.profile-$(PROFILE):
	mkdir -p $(BUILD)
	rm -f $(BUILD)/.profile-*
	touch $@

$(BUILD)/$(SHARED): $(BUILD)/libgeoplace.a
	$(CC) -shared -Wl,-soname,$(SONAME),--gc-sections,-z,defs $(LDFLAGS) $(BUILD)/geoplace.o -o $@
	ln -sf $(SHARED) $(BUILD)/$(SONAME)
	ln -sf $(SONAME) $(BUILD)/libgeoplace.so

header:
	UPDATE_HEADER=1 $(CARGO) test --no-default-features --test c_header

# Paths are relative to the package's own files, so an installed tree can be moved.
relative = $(shell realpath --canonicalize-missing --no-symlinks --relative-to="$(1)" "$(2)")
FILL = sed -e 's|@VERSION@|$(VERSION)|g' -e 's|@SONAME@|$(SONAME)|g' -e 's|@PREFIX@|$(PREFIX)|g' \
    -e 's|@LIBDIR@|$(call relative,$(PREFIX),$(LIBDIR))|g' \
    -e 's|@INCLUDEDIR@|$(call relative,$(PREFIX),$(INCLUDEDIR))|g' \
    -e 's|@LIB_TO_INCLUDE@|$(call relative,$(LIBDIR),$(INCLUDEDIR))|g'
LIB = $(DESTDIR)$(LIBDIR)
INCLUDE = $(DESTDIR)$(INCLUDEDIR)
FILLED = pkgconfig/geoplace.pc $(addprefix cmake/geoplace/geoplace-config,.cmake -version.cmake)

install: all
	install -d "$(INCLUDE)" "$(LIB)/pkgconfig" "$(LIB)/cmake/geoplace"
	install -m 644 include/* "$(INCLUDE)"
	install -m 644 $(BUILD)/libgeoplace.a "$(LIB)"
	install -m 755 $(BUILD)/$(SHARED) "$(LIB)"
	ln -sf $(SHARED) "$(LIB)/$(SONAME)"
	ln -sf $(SONAME) "$(LIB)/libgeoplace.so"
	set -e; for file in $(FILLED); do \
	    $(FILL) "packaging/$${file##*/}.in" > "$(LIB)/$$file"; chmod 644 "$(LIB)/$$file"; \
	done

uninstall:
	rm -f $(foreach file,$(notdir $(wildcard include/*)),"$(INCLUDE)/$(file)")
	rm -f $(foreach file,libgeoplace.a libgeoplace.so $(SONAME) $(SHARED) $(FILLED),"$(LIB)/$(file)")
	-rmdir "$(LIB)/cmake/geoplace"

clean:
	rm -rf $(BUILD)
