// copy_with_failure.c with a fault: only the first node of the partial copy is freed.
// verdict: unsafe
#include "../list.h"

static struct node *copy_list(const struct node *list) {
    struct node *copy = NULL, **end = &copy;
    for (; list; list = list->next) {
        struct node *node = calloc(1, sizeof *node);
        if (!node) {
            end = NULL;
            free(copy); // expect: memory-leak
            return NULL;
        }
        node->value = list->value;
        *end = node;
        end = &node->next;
    }
    return copy;
}

int main(void) {
    struct node *list = any_list();
    free_list(copy_list(list));
    free_list(list);
    return 0;
}
