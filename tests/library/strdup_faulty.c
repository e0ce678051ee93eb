// strdup.c with a fault: the setting may have none.
// verdict: unsafe
#include "../support.h"
#include <string.h>

int main(void) {
    char *setting = strdup(maybe() ? "depth=3" : "verbose");
    if (!setting)
        return 1;
    char *sign = strchr(setting, '=');
    *sign = 0; // expect: null-dereference
    int is_known = strcmp(setting, "depth") == 0;
    free(setting);
    return is_known;
}
