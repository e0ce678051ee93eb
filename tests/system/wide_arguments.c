// va_arg reads structs and wide numbers.
// verdict: safe
#include <assert.h>
#include <stdarg.h>

struct pair { double real; long whole; };
struct large { long parts[4]; };

static long sum(int count, ...) {
    va_list list;
    va_start(list, count);
    struct pair pair = va_arg(list, struct pair);
    (void)va_arg(list, long double);
    struct large large = va_arg(list, struct large);
    __int128 wide = va_arg(list, __int128);
    va_end(list);
    return pair.whole + large.parts[3] + (long)wide;
}

int main(void) {
    assert(sum(0, (struct pair){1.0, 1}, 1.0L, (struct large){{0, 0, 0, 2}}, (__int128)3) == 6);
    return 0;
}
