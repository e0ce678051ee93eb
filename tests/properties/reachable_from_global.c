// Leaves a list in a global, which is no leak.
// verdict: safe
#include "../list.h"

static struct node *registry;

int main(void) {
    while (maybe())
        registry = cons(0, registry);
    return 0;
}
