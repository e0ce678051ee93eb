// destructor_in_node.c with a fault: the function gets the node in place of the data.
// verdict: unsafe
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
        node->destroy(node); // expect: memory-leak
    }
    return 0;
}
