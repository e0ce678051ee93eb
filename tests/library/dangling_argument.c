// A function without a body gets a live block.
// verdict: safe
#include "../support.h"

void show(const char *);

int main(void) {
    char *text = xmalloc(4);
    show(text);
    free(text);
}
