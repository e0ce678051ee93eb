#include "observe.h"
#include <arpa/inet.h>
#include <errno.h>
#include <stdlib.h>

static const char *const texts[] = {
    "", " ", "-", "+7", " \t-42x", "0", "017", "08", "0x", "0xg", "-0X1f", "zZ", "2147483647", "2147483648",
    "-2147483648", "-2147483649", "4294967296", "9223372036854775807", "9223372036854775808", "-9223372036854775808",
    "-9223372036854775809", "18446744073709551615", "-18446744073709551616",
};
static const int bases[] = {0, 10, 16, 36};

#define observe_conversion(function) \
    do { \
        char *end; \
        errno = 0; \
        observe(function(*text, &end, *base)); \
        observe(errno); \
        observe_offset(end, *text); \
    } while (0)

int main(void) {
    each(text, texts) {
        observe(atoi(*text));
        observe(atoll(*text));
        each(base, bases) {
            observe_conversion(strtol);
            observe_conversion(strtoul);
            observe_conversion(strtoll);
        }
    }
    observe(strtol("1", NULL, 37));
    observe(errno);
    observe(abs(-5) + labs(6) + llabs(-(1LL << 40)));
    observe(htons(0x1280));
    observe(htonl(0x12345680));
    return finish();
}
