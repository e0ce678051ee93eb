// Keeps the old block until realloc has succeeded.
// verdict: safe
#include "../support.h"

int main(void) {
    char *buffer = realloc(NULL, 8);
    char *larger = realloc(buffer, 64);
    if (larger)
        buffer = larger;
    free(buffer);
    return 0;
}
