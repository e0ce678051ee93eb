// reachable_from_global.c with a fault: only the list's tail stays in the global.
// verdict: unsafe
#include "../list.h"

static struct node *registry;

int main(void) {
    while (maybe())
        registry = cons(0, registry);
    if (registry)
        registry = registry->next; // expect: memory-leak
    return 0;
}
