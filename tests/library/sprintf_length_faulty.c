// sprintf_length.c with a fault: the sign is not counted.
// verdict: unsafe
#include "../support.h"
#include <stdio.h>

int main(void) {
    char digits[11];
    sprintf(digits, "%d", any_int()); // expect: out-of-bounds
    return puts(digits) < 0;
}
