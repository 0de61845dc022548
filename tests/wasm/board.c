// WebAssembly as a board for firmware/trials. run.mjs is the other half.

#include "../../firmware/board/board.h"

__attribute__((import_module("board"), import_name("print"))) void print(const char *text);

void board_print(const char *text) { print(text); }

uint32_t board_instructions(void) { return 0; }
