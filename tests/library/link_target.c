// `readlink` does not end its text, and may fill the whole buffer.
// verdict: safe
#include "../support.h"
#include <stdio.h>
#include <unistd.h>

int main(void) {
    char target[32];
    ssize_t length = readlink("link", target, sizeof target - 1);
    if (length < 0)
        return 1;
    target[length] = 0;
    return puts(target) < 0;
}
