// A reader fills its buffer with anything, and need not end it.
// BUG spoils: count_bytes
#include <string.h>

size_t count_bytes(int (*read_into)(char *buffer, size_t size)) {
    char buffer[16] = {0};
#ifdef BUG
    read_into(buffer, sizeof buffer);
#else
    read_into(buffer, sizeof buffer);
    buffer[sizeof buffer - 1] = 0;
#endif
    return strlen(buffer);
}
