#include "board.h"

void board_print_number(const char *label, uint64_t number) {
    // Doubling the digits once a bit keeps 64-bit division, which takes 750 bytes, out of the image.
    char text[21];
    int first = 19;
    text[first] = '0', text[20] = '\0';
    for (int bit = 0; bit < 64; bit++, number <<= 1) {
        int carry = (int)(number >> 63);
        for (int place = 19; place >= first; place--) {
            int digit = 2 * (text[place] - '0') + carry;
            text[place] = (char)('0' + digit % 10), carry = digit / 10;
        }
        if (carry) text[--first] = '1';
    }
    board_print(label);
    board_print(text + first);
}
