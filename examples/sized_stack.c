// A stack's size field, and no test for null, guards the dereference in pop.
// verdict: safe
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

struct node {
    struct node *next;
    int value;
};

struct stack {
    struct node *top;
    int size;
};

static void push(struct stack *stack, int value) {
    struct node *node = malloc(sizeof *node);
    if (node) {
        node->value = value;
        node->next = stack->top;
        stack->top = node;
        stack->size++;
    }
}

static void pop(struct stack *stack) {
    struct node *node = stack->top;
    stack->top = node->next;
    stack->size--;
    free(node);
}

int main(void) {
    struct stack stack = {NULL, 0};
    while (__VERIFIER_nondet_int()) {
        if (stack.size < 1000000 && __VERIFIER_nondet_int())
            push(&stack, __VERIFIER_nondet_int());
        else if (stack.size > 0)
            pop(&stack);
    }
    while (stack.size > 0)
        pop(&stack);
    return 0;
}
