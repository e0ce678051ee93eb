// ctype.c with a fault: it passes any int.
// verdict: unsafe
#include "../support.h"
#include <ctype.h>

int main(void) {
    int input = any_int();
    return isalpha(input) != 0; // expect: out-of-bounds
}
