// A copy of a `va_list` can be read again.
// verdict: safe
#include "../support.h"
#include <stdarg.h>
#include <stdio.h>

static int measure_twice(const char *format, ...) {
    va_list first, second;
    va_start(first, format);
    va_copy(second, first);
    int length = vsnprintf(NULL, 0, format, first);
    length -= vsnprintf(NULL, 0, format, second);
    va_end(first);
    va_end(second);
    return length;
}

int main(void) { assert(measure_twice("%s and %s", "a", "b") == 0); }
