// A number that was computed may be that of any descriptor.
// verdict: unknown
// options: --check handles
#include <fcntl.h>
#include <unistd.h>

int main(void) {
    int descriptor = open("input", O_RDONLY);
    if (descriptor < 0) return 1;
    close(3); // expect: double-close
    return close(descriptor);
}
