// Each node carries the function that frees its data.
// verdict: safe
#include "../support.h"

struct node {
    struct node *next;
    void *data;
    void (*destroy)(void *);
};

int main(void) {
    struct node *list = NULL;
    while (maybe()) {
        struct node *node = xmalloc(sizeof *node);
        node->next = list;
        node->data = xmalloc(4);
        node->destroy = free;
        list = node;
    }
    while (list) {
        struct node *node = list;
        list = node->next;
        node->destroy(node->data);
        free(node);
    }
    return 0;
}
