// The text of `strerror` may be short.
// verdict: unknown
// options: --prover-only
#include "../support.h"
#include <string.h>

int main(void) { return strerror(2)[100]; } // expect: out-of-bounds
