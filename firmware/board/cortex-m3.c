// Bare metal on Arm's MPS2 AN385 board, as QEMU models it. Output and exit go through semihosting.

#include "board.h"

// From cortex-m3.ld.
extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[];
extern uint32_t stack_start[], stack_end[];

enum { SYS_WRITE0 = 0x04, SYS_EXIT = 0x18, APPLICATION_EXIT = 0x20026, RUN_TIME_ERROR = 0x20023 };

#define PAINT 0xCCCCCCCCu

// It counts down at 25 MHz. Under `-icount shift=0`, an instruction takes 1 ns.
#define TIMER ((volatile struct { uint32_t control, value, reload; } *)0x40000000)
#define INSTRUCTIONS_PER_TICK 40

int main(void);

static void semihost(uint32_t operation, uintptr_t argument) {
    register uint32_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
}

void board_print(const char *text) { semihost(SYS_WRITE0, (uintptr_t)text); }

uint32_t board_instructions(void) { return ~TIMER->value * INSTRUCTIONS_PER_TICK; }

static void fault(void) {
    board_print("fault\n");
    semihost(SYS_EXIT, RUN_TIME_ERROR);
}

// Not inlined, so that its frame does not lie under main's.
__attribute__((noinline)) static void finish(int status) {
    const uint32_t *word = stack_start;
    while (*word == PAINT) word++;
    board_print_number("# stack ", (uintptr_t)stack_end - (uintptr_t)word);
    board_print("\n");
    semihost(SYS_EXIT, status ? RUN_TIME_ERROR : APPLICATION_EXIT);
}

void reset(void) {
    // Volatile, or the loops become calls to memcpy and memset, and the last paints over its own frame.
    volatile uint32_t *word, *from = data_image, *in_use;
    __asm__("mov %0, sp" : "=r"(in_use));
    for (word = data_start; word < data_end; word++) *word = *from++;
    for (word = bss_start; word < bss_end; word++) *word = 0;
    for (word = stack_start; word < in_use; word++) *word = PAINT;
    TIMER->reload = UINT32_MAX;
    TIMER->control = 1;

    finish(main());
}

__attribute__((section(".vector_table"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void), (*nmi)(void), (*hard_fault)(void);
} vector_table = {stack_end, reset, fault, fault};
