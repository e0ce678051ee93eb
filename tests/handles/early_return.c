// A descriptor is closed on each path.
// verdict: safe
// options: --check handles
#include <fcntl.h>
#include <unistd.h>

static int has_header(const char *path) {
    char header[4];
    int descriptor = open(path, O_RDONLY);
    if (descriptor == -1) return 0;
    long count = read(descriptor, header, sizeof header);
    if (count < 0) close(descriptor);
    else close(descriptor);
    return count == 4;
}

int main(void) { return has_header("input"); }
