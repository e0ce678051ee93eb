// On Arm, a wide argument starts at an even word.
// verdict: safe
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include <stdarg.h>

static const char table[2] = {1, 2};

static int pick(int count, ...) {
    va_list list;
    va_start(list, count);
    int first = va_arg(list, int);
    long long wide = va_arg(list, long long);
    int last = va_arg(list, int);
    va_end(list);
    return table[first + wide + last];
}

int main(void) { return pick(3, 4, -5LL, 2); }
