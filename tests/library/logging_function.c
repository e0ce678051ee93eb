// Prints through a function that passes its format on to vfprintf.
// verdict: safe
#include "../support.h"
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void log_line(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
}

int main(void) {
    char *name = strcpy(xmalloc(8), "node");
    log_line("%d: %s\n", 1, name);
    free(name);
    return 0;
}
