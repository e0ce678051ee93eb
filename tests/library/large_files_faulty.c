// `pread64` overflows its buffer as `pread` does.
// verdict: unsafe
// options: -- -D_FILE_OFFSET_BITS=64
#include "../support.h"
#include <unistd.h>

int main(void) {
    char buffer[4];
    pread(0, buffer, 5, 0); // expect: out-of-bounds
}
