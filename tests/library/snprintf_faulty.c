// snprintf.c with a fault: the size given is not the buffer's.
// verdict: unsafe
#include "../support.h"
#include <stdio.h>

int main(void) {
    char line[64], label[8];
    snprintf(line, sizeof line, "%u items", any_unsigned());
    snprintf(label, sizeof line, "%s: %d", "a long label", any_int()); // expect: out-of-bounds
    return puts(label) < 0;
}
