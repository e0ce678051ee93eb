#include "observe.h"
#include <limits.h>

static const long long numbers[] = {0, 1, -1, 9, 10, -10, 99, 100, 255, 256, 65536, INT_MAX, INT_MIN, LLONG_MAX, LLONG_MIN};
static const int amounts[] = {-5, 0, 2, 7};

#define observe_length(...) observe(snprintf(NULL, 0, __VA_ARGS__))

int main(void) {
    each(number, numbers) {
        int narrow = (int)*number;
        observe_length("%d", narrow);
        observe_length("%+i|% d", narrow, narrow);
        observe_length("%u %%", narrow);
        observe_length("%hhd %hu", narrow, narrow);
        observe_length("%lld", *number);
        observe_length("%llu %zx", *number, (size_t)*number);
        observe_length("%#x", narrow);
        observe_length("%#o", narrow);
        observe_length("%-4d%c", narrow, 'c');
        observe_length("%.0d", narrow);
        observe_length("%#.0o %#.3o", narrow, narrow);
        each(amount, amounts) observe_length("%*.*d", *amount, 2 - *amount, narrow);
    }
    each(amount, amounts) observe_length("%.*s|%*s", *amount, "heap", *amount, "wise");

    for (size_t size = 0; size < 7; size++) {
        char buffer[7] = "??????";
        observe(snprintf(buffer, size, "%s", "heap"));
        observe_elements(buffer);
    }
    char line[16];
    int so_far;
    observe(sprintf(line, "a%db%nc", 123, &so_far));
    observe(so_far);
    observe(line[6]);
    return finish();
}
