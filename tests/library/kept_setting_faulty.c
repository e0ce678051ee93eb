// The string is freed while it is in the environment.
// verdict: unsafe
#include "../support.h"
#include <string.h>

int main(void) {
    char *setting = strdup("MODE=fast");
    if (!setting)
        return 1;
    putenv(setting), free(setting);
    return getenv("MODE") != NULL; // expect: use-after-free
}
