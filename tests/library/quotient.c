// `div` and `lldiv` return two numbers in one struct.
// verdict: safe
#include "../support.h"
#include <stdlib.h>

int main(void) {
    int divisor = maybe() ? 2 : -3;
    div_t small = div(-7, divisor);
    lldiv_t large = lldiv(-7, 2);
    assert(small.quot * divisor + small.rem == -7 && large.quot == -3 && large.rem == -1);
    return 0;
}
