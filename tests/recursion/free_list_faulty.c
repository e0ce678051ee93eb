// free_list.c with a fault: the node is freed before its link is read.
// verdict: unsafe
#include "../list.h"

static struct node *build(void) {
    return maybe() ? cons(0, build()) : NULL;
}

static void destroy(struct node *list) {
    if (!list)
        return;
    free(list); // expect: memory-leak
    destroy(list->next); // expect: use-after-free
}

int main(void) {
    destroy(build());
    return 0;
}
