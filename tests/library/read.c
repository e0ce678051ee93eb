// Leaves room for a terminator after what read returns.
// verdict: safe
#include <unistd.h>

int main(void) {
    char buffer[16];
    ssize_t count = read(0, buffer, sizeof buffer - 1);
    if (count < 0)
        return 1;
    buffer[count] = 0;
    return write(1, buffer, count) != count;
}
