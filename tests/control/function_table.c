// Calls through a constant table of functions.
// verdict: safe
#include "../support.h"

static int twice(int value) { return 2 * value; }
static int negate(int value) { return -value; }

static int (*const operations[3])(int) = {twice, negate, twice};

int main(void) {
    unsigned choice = any_unsigned();
    return choice < 3 ? operations[choice](1) : 0;
}
