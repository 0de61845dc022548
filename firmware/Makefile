# Firmware examples, and the checks of small targets; see docs/firmware.md.
#
#   make run-plan      plan.c on a Cortex-M3 under QEMU; also run-small, run-prove and so on
#   make report        flash, RAM, stack and callback gaps on Cortex-M3, against their limits
#   make compare       the same results on this machine, Cortex-M3, RISC-V, MIPS and AArch64

MAKEFLAGS += --silent --no-print-directory

ROOT := $(abspath ..)
BUILD := $(ROOT)/build/firmware
# One folder a machine, so that they can build at once.
TARGETS := $(ROOT)/target/firmware

CFLAGS := -std=c99 -Os -Wall -Wextra -Werror -pedantic -I$(ROOT)/include \
    -ffunction-sections -fdata-sections -Wl,--gc-sections

# For each machine: Rust's target, the C toolchain's prefix, cargo's profile, the board's source, the
# C compiler's flags and the emulator.
MACHINES := host cortex-m3 riscv32 mips aarch64

host.profile := c
host.board := board/hosted.c

cortex-m3.target := thumbv7m-none-eabi
cortex-m3.prefix := arm-none-eabi-
cortex-m3.profile := firmware
cortex-m3.board := board/cortex-m3.c
# The relocations tell image.py which functions have their address taken.
cortex-m3.flags := -mcpu=cortex-m3 -mthumb --specs=nano.specs -nostartfiles -Tboard/cortex-m3.ld \
    -Wl,--emit-relocs,-z,noexecstack
cortex-m3.run := qemu-system-arm -M mps2-an385 -icount shift=0 -nic none -display none -serial none \
    -monitor none -chardev stdio,id=out -semihosting-config enable=on,chardev=out -kernel

riscv32.target := riscv32imac-unknown-none-elf
riscv32.prefix := riscv64-unknown-elf-
riscv32.profile := firmware
riscv32.board := board/riscv32.c
riscv32.flags := -march=rv32imac -mabi=ilp32 -ffreestanding -nostdlib -lgcc \
    -Wl,--no-relax,--no-warn-rwx-segments
riscv32.ld := LD='riscv64-unknown-elf-ld -m elf32lriscv'
riscv32.run := qemu-riscv32

mips.target := mips-unknown-linux-gnu
mips.prefix := mips-linux-gnu-
mips.profile := c
mips.board := board/hosted.c
mips.flags := -static
mips.run := qemu-mips

aarch64.target := aarch64-unknown-linux-gnu
aarch64.prefix := aarch64-linux-gnu-
aarch64.profile := c
aarch64.board := board/hosted.c
aarch64.flags := -static
aarch64.run := qemu-aarch64

# Those with the memory for the bulk search, whose loops run on AVX2, on no vectors and on NEON.
HOSTED := host mips aarch64

M3 := $(BUILD)/cortex-m3
EXAMPLES := plan small small-proof prove paper rust
HEADERS := $(wildcard *.h */*.h board/*.ld) $(ROOT)/include/geoplace.h Makefile

.PHONY: report compare $(EXAMPLES:%=run-%) FORCE
.SECONDARY:
.DELETE_ON_ERROR:
.SECONDEXPANSION:

report: $(foreach program,$(EXAMPLES) small-optimum trials,$(M3)/$(program).out) $(M3)/library.elf
	python3 report.py $(M3) $(REPORT_FLAGS)

compare: $(MACHINES:%=$(BUILD)/%/trials.out) $(M3)/plan.out $(M3)/rust.out $(BUILD)/host/plan.out \
    $(HOSTED:%=$(BUILD)/%/bulk.out)
	bash compare.sh $(BUILD) $(filter-out host,$(MACHINES))

$(EXAMPLES:%=run-%): run-%: $(M3)/%.elf
	$(cortex-m3.run) $<

%.out: %.elf
	timeout 600 $($(notdir $(@D)).run) $< < /dev/null > $@ || { tail $@; exit 1; }

$(BUILD)/%/libgeoplace.a: FORCE
	MAKEFLAGS=-s $(MAKE) -C $(ROOT) static BUILD=$(@D) PROFILE=$($*.profile) \
	    CARGO_TARGET_DIR=$(if $($*.target),$(TARGETS)/$*,$(ROOT)/target) \
	    TARGET=$($*.target) CROSS_COMPILE=$($*.prefix) $($*.ld) \
	    $(if $($*.target),CARGO='firmware/cargo.sh $($*.target)')

PARTS = $$($$*.board) board/number.c $(BUILD)/%/libgeoplace.a $(HEADERS)
LINK = $($*.prefix)gcc $(CFLAGS) $(filter %.c %.a,$^) $($*.flags) -o $@

$(BUILD)/%/plan.elf: plan.c $(PARTS)
	$(LINK)

$(BUILD)/%/small.elf: small.c $(PARTS)
	$(LINK)

$(BUILD)/%/small-optimum.elf: small.c $(PARTS)
	$(LINK) -DWHOLE

$(BUILD)/%/small-proof.elf: small.c $(PARTS)
	$(LINK) -DWITH_PROOF

$(BUILD)/%/prove.elf: prove.c $(PARTS)
	$(LINK)

$(BUILD)/%/paper.elf: paper.c $(PARTS)
	$(LINK)

$(BUILD)/%/trials.elf: $(wildcard trials/*.c) $(PARTS)
	$(LINK)

$(BUILD)/%/bulk.elf: bulk.c $(PARTS)
	$(LINK)

# Every call of the library, whether or not a program here makes it.
$(BUILD)/%/library.elf: paper.c $(PARTS)
	$(LINK) -Wl,--no-gc-sections

RUST := $(TARGETS)/cortex-m3/$(cortex-m3.target)/firmware/geoplace-firmware

# Debian's Rust has no linker of its own.
$(M3)/rust.elf: FORCE
	cd rust && MAKEFLAGS= ../cargo.sh $(cortex-m3.target) rustc --locked --profile firmware \
	    --bin geoplace-firmware --target-dir $(TARGETS)/cortex-m3 \
	    -- -Clinker=arm-none-eabi-ld -Clink-arg=--emit-relocs
	cmp -s $(RUST) $@ || install -D $(RUST) $@
