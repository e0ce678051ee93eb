// Formats the time of day.
// verdict: safe
#include "../support.h"
#include <stdio.h>
#include <time.h>

int main(void) {
    char text[16];
    time_t now = time(NULL);
    struct tm parts = {0};
    gmtime_r(&now, &parts);
    if (strftime(text, sizeof text, "%c", &parts))
        puts(text);
    return 0;
}
