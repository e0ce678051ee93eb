// `vsnprintf` uses up its `va_list`.
// verdict: unsafe
#include "../support.h"
#include <stdarg.h>
#include <stdio.h>

static int measure_twice(const char *format, ...) {
    va_list first, second;
    va_start(first, format);
    va_copy(second, first);
    int length = vsnprintf(NULL, 0, format, first);
    length -= vsnprintf(NULL, 0, format, first); // expect: out-of-bounds
    va_end(first);
    va_end(second);
    return length;
}

int main(void) { assert(measure_twice("%s and %s", "a", "b") == 0); }
