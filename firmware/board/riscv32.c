// RISC-V with no C library. qemu-riscv32 loads the image and serves its two system calls.

#include "board.h"

#include <stddef.h>

enum { STANDARD_OUTPUT = 1, WRITE = 64, EXIT = 93 };

int main(void);

static void system_call(uintptr_t number, uintptr_t first, uintptr_t second, uintptr_t third) {
    register uintptr_t a0 __asm__("a0") = first, a1 __asm__("a1") = second;
    register uintptr_t a2 __asm__("a2") = third, a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
}

void board_print(const char *text) {
    size_t length = 0;
    while (text[length]) length++;
    system_call(WRITE, STANDARD_OUTPUT, (uintptr_t)text, length);
}

uint32_t board_instructions(void) { return 0; }

// The compiler calls these two to fill and copy structs.

void *memset(void *to, int value, size_t length) {
    while (length--) ((char *)to)[length] = (char)value;
    return to;
}

void *memcpy(void *to, const void *from, size_t length) {
    while (length--) ((char *)to)[length] = ((const char *)from)[length];
    return to;
}

void _start(void) { system_call(EXIT, (uintptr_t)main(), 0, 0); }
