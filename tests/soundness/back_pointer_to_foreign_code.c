// A recursion is analysed without what lies behind `previous`, but a function without a body can go there.
// verdict: unknown
// options: --property unreach-call
#include "../support.h"

struct node {
    struct node *next, *previous;
    int value;
};

void visit(struct node *);
void reach_error(void);

static void visit_some(struct node *node) {
    if (node && maybe())
        visit(node); // expect: unsupported
    else if (node)
        visit_some(node->next);
}

static struct node *push(struct node *list) {
    struct node *node = xmalloc(sizeof *node);
    *node = (struct node){.next = list};
    if (list)
        list->previous = node;
    return node;
}

int main(void) {
    struct node *list = push(push(push(push(NULL))));
    visit_some(list->next);
    if (list->value)
        reach_error(); // allow: assertion-failure
}
