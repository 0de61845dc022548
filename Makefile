# Builds and installs the C libraries; see docs/c.md.
#
#   make                               build/libgeoplace.a and the shared library
#   make install PREFIX=/usr DESTDIR=  those, the headers, a pkg-config file and a CMake package
#   make static TARGET=thumbv7m-none-eabi PROFILE=firmware CROSS_COMPILE=arm-none-eabi-
#   make TARGET=x86_64-pc-windows-gnu CROSS_COMPILE=x86_64-w64-mingw32-
#   make TARGET=wasm32-unknown-unknown
#   make header                        regenerates include/geoplace.h

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
BINDIR ?= $(PREFIX)/bin
INCLUDEDIR ?= $(PREFIX)/include
BUILD ?= build$(TARGET:%=/%)
PROFILE ?= c
CARGO ?= cargo
RUSTC ?= rustc
CARGO_TARGET_DIR ?= target
export CARGO_TARGET_DIR CROSS_COMPILE

VERSION := $(shell sed -n 's/^.define GEOPLACE_VERSION "\(.*\)"/\1/p' include/geoplace.h)
# Changes only if a program built against an earlier header would stop working.
ABI := 0
BUILT := $(CARGO_TARGET_DIR)$(TARGET:%=/%)/$(PROFILE)
SOURCES := Cargo.toml Cargo.lock $(shell find src -name '*.rs' ! -path 'src/bin/*' ! -path 'src/host/*')

ifeq ($(origin CC),default)
CC := $(if $(CROSS_COMPILE),$(CROSS_COMPILE)gcc,cc)
endif

# For each system: the shared library, the name that programs load it by, the file that they link
# against and where it is installed; how the archive is finished, and how the shared library is made.
SYSTEM := $(or $(TARGET),$(shell uname -s))
is = $(strip $(foreach word,$(1),$(findstring $(word),$(SYSTEM))))
SHARED_DIR = $(LIBDIR)
CRATE_TYPE := staticlib
FINISH = cp "$(BUILT)/libgeoplace.a" $@
EXPORTS = sed -n 's/^GEOPLACE_API .*\(geoplace_[a-z0-9_]*\)(.*/\1/p' include/geoplace.h

ifneq ($(call is,apple Darwin),)
SHARED := libgeoplace.$(VERSION).dylib
SONAME := @rpath/libgeoplace.$(ABI).dylib
LINKS := $(notdir $(SONAME)) libgeoplace.dylib
RPATH := -Wl,-rpath,"$${libdir}"
LINK = $(CC) -dynamiclib -install_name $(SONAME) -current_version $(VERSION) $(LDFLAGS) \
    '-Wl,-dead_strip,-u,_geoplace_version,-exported_symbol,_geoplace_*' $< -o $@
else ifneq ($(call is,windows _NT),)
SHARED := libgeoplace-$(ABI).dll
SHARED_DIR = $(BINDIR)
IMPLIB := libgeoplace.dll.a
LINK = { echo EXPORTS; $(EXPORTS); } > $(BUILD)/geoplace.def && $(CC) -shared -s $(LDFLAGS) \
    -Wl,--gc-sections,--out-implib,$(BUILD)/$(IMPLIB) $(BUILD)/geoplace.def $< -o $@
else ifneq ($(call is,wasm),)
SHARED := geoplace.wasm
CRATE_TYPE := staticlib,cdylib
LINK = cp "$(BUILT)/$(SHARED)" $@
else
SHARED := libgeoplace.so.$(VERSION)
SONAME := libgeoplace.so.$(ABI)
LINKS := $(SONAME) libgeoplace.so
FINISH = sh packaging/seal-archive.sh "$(BUILT)/libgeoplace.a" $(BUILD)
LINK = $(CC) -shared -Wl,-soname,$(SONAME),--gc-sections,-z,defs $(LDFLAGS) $(BUILD)/geoplace.o -o $@
endif

.PHONY: all static shared header install uninstall clean
.DELETE_ON_ERROR:

all: static shared $(BUILD)/pointer-bits
static: $(BUILD)/libgeoplace.a
shared: $(BUILD)/$(SHARED)

# Cargo runs only after a change, so that `sudo make install` needs no Rust.
$(BUILD)/libgeoplace.a: $(SOURCES) packaging/seal-archive.sh $(BUILD)/.profile-$(PROFILE)
	$(CARGO) rustc --locked --lib --profile $(PROFILE) --no-default-features --features c-runtime \
	    --crate-type $(CRATE_TYPE) $(TARGET:%=--target %) $(CARGO_FLAGS)
	$(FINISH)

$(BUILD)/.profile-$(PROFILE):
	mkdir -p $(BUILD)
	rm -f $(BUILD)/.profile-*
	touch $@

$(BUILD)/$(SHARED): $(BUILD)/libgeoplace.a
	$(LINK)
	$(foreach link,$(LINKS),ln -sf $(SHARED) $(BUILD)/$(link) &&) true

$(BUILD)/pointer-bits: | $(BUILD)/libgeoplace.a
	$(RUSTC) --print cfg $(TARGET:%=--target %) | sed -n 's/^target_pointer_width="\(.*\)"/\1/p' > $@
	test -s $@

header:
	UPDATE_HEADER=1 $(CARGO) test --no-default-features --test c_header

FILL = sed -e 's|@VERSION@|$(VERSION)|g' -e "s|@POINTER_BITS@|$$(cat $(BUILD)/pointer-bits)|g" \
    $(foreach name,PREFIX LIBDIR INCLUDEDIR SHARED_DIR SHARED SONAME IMPLIB RPATH,-e 's|@$(name)@|$($(name))|g') \
    -e 's|dir=$(PREFIX)/|dir=$${prefix}/|'
LIB = $(DESTDIR)$(LIBDIR)
INCLUDE = $(DESTDIR)$(INCLUDEDIR)
FILLED = pkgconfig/geoplace.pc $(addprefix cmake/geoplace/geoplace-config,.cmake -version.cmake)

install: all
	install -d "$(INCLUDE)" "$(DESTDIR)$(SHARED_DIR)" "$(LIB)/pkgconfig" "$(LIB)/cmake/geoplace"
	install -m 644 include/* "$(INCLUDE)"
	install -m 644 $(addprefix $(BUILD)/,libgeoplace.a $(IMPLIB)) "$(LIB)"
	install -m 755 $(BUILD)/$(SHARED) "$(DESTDIR)$(SHARED_DIR)"
	$(foreach link,$(LINKS),ln -sf $(SHARED) "$(LIB)/$(link)" &&) true
	set -e; for file in $(FILLED); do \
	    $(FILL) "packaging/$${file##*/}.in" > "$(LIB)/$$file"; chmod 644 "$(LIB)/$$file"; \
	done

uninstall:
	rm -f $(foreach file,$(notdir $(wildcard include/*)),"$(INCLUDE)/$(file)")
	rm -f $(foreach file,libgeoplace.a $(IMPLIB) $(LINKS) $(FILLED),"$(LIB)/$(file)")
	rm -f "$(DESTDIR)$(SHARED_DIR)/$(SHARED)"
	-rmdir "$(LIB)/cmake/geoplace"

clean:
	rm -rf $(BUILD)
