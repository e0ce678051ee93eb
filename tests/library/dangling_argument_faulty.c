// A function without a body gets a freed block.
// verdict: unsafe
#include "../support.h"

void show(const char *);

int main(void) {
    char *text = xmalloc(4);
    free(text);
    show(text); // expect: use-after-free
}
