// An unsigned shift wraps, and a small signed one fits.
// verdict: safe
// options: --property no-overflow
#include "../support.h"

int main(void) {
    int small = any_unsigned() % 256;
    return (any_unsigned() << 30) > (unsigned)(small << 23);
}
