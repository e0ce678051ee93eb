// Copies a list, and frees the partial copy if memory runs out.
// verdict: safe
#include "../list.h"

static struct node *copy_list(const struct node *list) {
    struct node *copy = NULL, **end = &copy;
    for (; list; list = list->next) {
        struct node *node = calloc(1, sizeof *node);
        if (!node) {
            free_list(copy);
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
