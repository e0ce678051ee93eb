// printf_string.c with a fault: it prints it afterwards.
// verdict: unsafe
#include "../support.h"
#include <stdio.h>
#include <string.h>

int main(void) {
    char *name = strcpy(xmalloc(8), "node");
    char initials[2] = {'a', 'b'};
    free(name);
    fprintf(stderr, "%d %.2s %s\n", 1, initials, name); // expect: use-after-free
    return 0;
}
