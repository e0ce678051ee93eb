// A user need not have an entry.
// verdict: unsafe
#include "../support.h"
#include <pwd.h>
#include <string.h>
#include <unistd.h>

int main(void) {
    struct passwd *user = getpwuid(getuid());
    if (0)
        return 1;
    free(strdup(user->pw_dir)); // expect: null-dereference
    return 0;
}
