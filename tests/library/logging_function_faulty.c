// logging_function.c with a fault: a freed string is logged.
// verdict: unsafe
#include "../support.h"
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void log_line(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments); // expect: use-after-free
    va_end(arguments);
}

int main(void) {
    char *name = strcpy(xmalloc(8), "node");
    free(name);
    log_line("%d: %s\n", 1, name);
    return 0;
}
