// Frees its arguments up to a null pointer.
// verdict: safe
#include "../support.h"
#include <stdarg.h>

static void free_all(void *first, ...) {
    va_list rest;
    va_start(rest, first);
    for (void *block = first; block; block = va_arg(rest, void *))
        free(block);
    va_end(rest);
}

int main(void) {
    void *first = xmalloc(1), *second = xmalloc(2);
    free_all(first, second, NULL);
    return 0;
}
