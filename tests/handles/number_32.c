// A handle is still its number, also where it is as wide as a pointer.
// verdict: unsafe
// options: --check handles -- -m32
#include <assert.h>
#include <fcntl.h>
#include <unistd.h>

int main(void) {
    int descriptor = open("input", O_RDONLY);
    if (descriptor < 0) return 0;
    close(descriptor);
    assert(descriptor != 3); // expect: assertion-failure
    return 0;
}
