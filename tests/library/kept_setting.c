// `putenv` keeps its string.
// verdict: safe
#include "../support.h"
#include <string.h>

int main(void) {
    char *setting = strdup("MODE=fast");
    if (!setting)
        return 1;
    putenv(setting);
    return getenv("MODE") != NULL;
}
