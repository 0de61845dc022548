// What the programs need from the machine under them. Each ends by returning from main.
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

void board_print(const char *text);

// The instructions run so far, modulo 2^32. It is always 0 on a board that cannot count them.
uint32_t board_instructions(void);

// Prints label, then number in decimal.
void board_print_number(const char *label, uint64_t number);

#endif
