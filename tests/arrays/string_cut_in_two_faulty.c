// string_cut_in_two.c with a fault: the end of the second half is overwritten.
// verdict: unsafe
#include <string.h>

#include "../support.h"

int main(void) {
    char line[6];
    for (int i = 0; i < 5; i++)
        line[i] = any_char();
    line[5] = 0;
    size_t length = strlen(line);
    char *separator = strchr(line, '=');
    if (!separator)
        return 0;
    *separator = 0;
    size_t key = strlen(line);
    line[length] = '!';
    return key + strlen(separator + 1); // expect: out-of-bounds
}
