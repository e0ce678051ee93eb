// Clang would fold this sum.
// verdict: unsafe
// options: --property no-overflow
#include "../support.h"
#include <limits.h>

int main(void) { return INT_MAX + 1 < 0; } // expect: signed-overflow
