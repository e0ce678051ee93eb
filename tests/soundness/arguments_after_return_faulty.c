// The extra arguments of a variadic function end with its call.
// verdict: unsafe
#include <stdarg.h>

static va_list saved;

static void save(int count, ...) {
    va_list arguments;
    va_start(arguments, count);
    va_copy(saved, arguments);
    va_end(arguments);
}

int main(void) {
    save(1, 2);
    return va_arg(saved, int); // expect: use-after-scope
}
