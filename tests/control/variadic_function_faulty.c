// variadic_function.c with a fault: one is passed twice.
// verdict: unsafe
#include "../support.h"
#include <stdarg.h>

static void free_all(void *first, ...) {
    va_list rest;
    va_start(rest, first);
    for (void *block = first; block; block = va_arg(rest, void *))
        free(block); // expect: double-free
    va_end(rest);
}

int main(void) {
    void *first = xmalloc(1), *second = xmalloc(2);
    free_all(first, second, first, NULL);
    return 0;
}
