// `pread64` is `pread`.
// verdict: safe
// options: -- -D_FILE_OFFSET_BITS=64
#include "../support.h"
#include <unistd.h>

int main(void) {
    char buffer[4];
    pread(0, buffer, 4, 0);
}
