// Never calls reach_error, which has a body. The leak does not matter to this property.
// options: --property unreach-call
// verdict: safe
#include "../support.h"

void reach_error(void) {}

int main(void) {
    xmalloc(4);
    int first = any_int(), second = any_int();
    assume(first >= 0 && first <= 1000);
    assume(second >= 0 && second <= 1000);
    if (first + second == 2001)
        reach_error();
    return 0;
}
