// read.c with a fault: the input may fill the buffer.
// verdict: unsafe
#include <unistd.h>

int main(void) {
    char buffer[16];
    ssize_t count = read(0, buffer, sizeof buffer);
    if (count < 0)
        return 1;
    buffer[count] = 0; // expect: out-of-bounds
    return write(1, buffer, count) != count;
}
