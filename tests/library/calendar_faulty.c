// The size is twice that of the buffer.
// verdict: unsafe
#include "../support.h"
#include <stdio.h>
#include <time.h>

int main(void) {
    char text[16];
    time_t now = time(NULL);
    struct tm parts = {0};
    parts.tm_mday = 1;
    if (strftime(text, 2 * sizeof text, "%c", &parts)) // expect: out-of-bounds
        puts(text);
    return 0;
}
