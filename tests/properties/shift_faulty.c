// A signed shift moves a bit into the sign.
// verdict: unsafe
// options: --property no-overflow
#include "../support.h"

int main(void) {
    int small = any_unsigned() % 256;
    return (any_unsigned() << 30) > (unsigned)(small << 24); // expect: signed-overflow
}
