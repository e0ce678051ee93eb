// The processor traps on `INT_MIN % -1`.
// verdict: unsafe
#include "../support.h"

int main(void) {
    int dividend = any_int(), divisor = any_int();
    if (divisor == 0)
        return 0;
    return dividend % divisor; // expect: signed-overflow
}
