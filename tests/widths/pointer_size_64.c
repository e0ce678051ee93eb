// Sizes an array of pointers by its element.
// verdict: safe
#include "../support.h"

int main(void) {
    char **names = xmalloc(2 * sizeof *names);
    names[1] = NULL;
    free(names);
    return 0;
}
