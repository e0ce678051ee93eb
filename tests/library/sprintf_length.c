// Makes room for any int with its sign.
// verdict: safe
#include "../support.h"
#include <stdio.h>

int main(void) {
    char digits[12];
    sprintf(digits, "%d", any_int());
    return puts(digits) < 0;
}
