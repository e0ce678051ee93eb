// No floating-point argument was passed.
// verdict: unsafe
#include "../support.h"
#include <stdarg.h>

static double first(int count, ...) {
    va_list arguments;
    va_start(arguments, count);
    double value = va_arg(arguments, double); // expect: out-of-bounds
    va_end(arguments);
    return value;
}

int main(void) { first(1, 1L); }
