// The length does not fit in an `int`, so `vsnprintf` fails.
// verdict: unknown
// options: --prover-only
#include "../support.h"
#include <stdarg.h>
#include <stdio.h>

static int measure(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    return length;
}

int main(void) { assert(measure("%2147483648d", 1) >= 0); } // expect: assertion-failure
