// The one quotient that does not fit is excluded.
// verdict: safe
#include "../support.h"
#include <limits.h>

int main(void) {
    int dividend = any_int(), divisor = any_int();
    if (divisor == 0 || (dividend == INT_MIN && divisor == -1))
        return 0;
    return dividend % divisor;
}
