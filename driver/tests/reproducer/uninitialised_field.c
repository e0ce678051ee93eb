// options: --assume-malloc-succeeds
// native: SEGV
// caveat: uninitialised memory
#include <stdlib.h>
struct node { struct node *next; int key; };

int main(void) {
    struct node *node = malloc(sizeof *node);
    return node->next->key; // fault: uninitialized-pointer
}
