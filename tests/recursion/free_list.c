// Builds and frees a list recursively.
// verdict: safe
#include "../list.h"

static struct node *build(void) {
    return maybe() ? cons(0, build()) : NULL;
}

static void destroy(struct node *list) {
    if (!list)
        return;
    destroy(list->next);
    free(list);
}

int main(void) {
    destroy(build());
    return 0;
}
