// A failed read loses the descriptor.
// verdict: unsafe
// options: --check handles -- -m32
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

static int has_header(const char *path) {
    char header[4];
    int descriptor = open(path, O_RDONLY);
    if (descriptor == -1) return 0;
    long count = read(descriptor, header, sizeof header);
    if (count < 0) puts("failed");
    else close(descriptor);
    return count == 4;
} // expect: handle-leak

int main(void) { return has_header("input"); }
