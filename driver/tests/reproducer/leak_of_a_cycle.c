// options: --assume-malloc-succeeds
// native: leak of 32 byte
#include <stdlib.h>
int __VERIFIER_nondet_int(void);
struct node { struct node *next; long padding[3]; };

int main(void) {
    struct node *owner = malloc(sizeof *owner);
    owner->next = malloc(sizeof *owner);
    owner->next->next = malloc(sizeof *owner);
    owner->next->next->next = owner->next;
    free(owner); // fault: memory-leak
    if (__VERIFIER_nondet_int() != 3)
        abort();
}
