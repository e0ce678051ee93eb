// Lets snprintf cut its output to the buffer.
// verdict: safe
#include "../support.h"
#include <stdio.h>

int main(void) {
    char line[64], label[8];
    snprintf(line, sizeof line, "%u items", any_unsigned());
    snprintf(label, sizeof label, "%s: %d", "a long label", any_int());
    return puts(label) < 0;
}
