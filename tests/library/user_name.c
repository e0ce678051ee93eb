// The strings of a `struct passwd` belong to the library.
// verdict: safe
#include "../support.h"
#include <pwd.h>
#include <string.h>
#include <unistd.h>

int main(void) {
    struct passwd *user = getpwuid(getuid());
    if (!user)
        return 1;
    free(strdup(user->pw_dir));
    return 0;
}
