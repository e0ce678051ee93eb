// Splits a copy of a setting at its equals sign.
// verdict: safe
#include "../support.h"
#include <string.h>

int main(void) {
    char *setting = strdup(maybe() ? "depth=3" : "verbose");
    if (!setting)
        return 1;
    char *sign = strchr(setting, '=');
    if (sign)
        *sign = 0;
    int is_known = strcmp(setting, "depth") == 0;
    free(setting);
    return is_known;
}
