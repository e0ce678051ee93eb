// The lengths of numbers that may have wrapped.
// verdict: safe
#include "../support.h"
#include <stdio.h>

int main(void) {
    unsigned row = any_unsigned(), column = any_unsigned();
    char text[24];
    sprintf(text, "%d;%d", (int)(3 * row + 1), (int)(5 * column - row));
}
