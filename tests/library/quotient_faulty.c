// The divisor may be zero.
// verdict: unsafe
#include "../support.h"
#include <stdlib.h>

int main(void) {
    int divisor = maybe() ? 2 : 0;
    div_t small = div(-7, divisor); // expect: division-by-zero
    lldiv_t large = lldiv(-7, 2);
    assert(small.quot * divisor + small.rem == -7 && large.quot == -3 && large.rem == -1);
    return 0;
}
