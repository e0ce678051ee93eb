// Passes a byte to the classification macros as an unsigned char.
// verdict: safe
#include "../support.h"
#include <ctype.h>

int main(void) {
    int input = any_int();
    return isalpha((unsigned char)input) != 0;
}
