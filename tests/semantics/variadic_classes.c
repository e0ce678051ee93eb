// Integers, floating-point numbers and structs of both reach `va_arg`, also past the registers.
// verdict: safe
#include "../support.h"
#include <stdarg.h>

struct mixed {
    int *target;
    double weight;
};

static int read_all(int count, ...) {
    va_list arguments;
    va_start(arguments, count);
    int sum = 0;
    for (int i = 0; i < count; i++) {
        va_arg(arguments, double);
        sum += *va_arg(arguments, int *);
    }
    sum += *va_arg(arguments, struct mixed).target;
    va_end(arguments);
    return sum;
}

int main(void) {
    int one = 1, *p = &one;
    struct mixed mixed = {p, 2};
    assert(read_all(0, mixed) == 1);
    assert(read_all(1, 0.5, p, mixed) == 2);
    assert(read_all(9, 1., p, 2., p, 3., p, 4., p, 5., p, 6., p, 7., p, 8., p, 9., p, mixed) == 10);
}
