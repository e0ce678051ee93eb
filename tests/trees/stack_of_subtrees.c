// Frees a tree with an explicit stack.
// verdict: safe
#include "../tree.h"

struct frame {
    struct frame *below;
    struct tree *subtree;
};

static struct frame *push(struct frame *stack, struct tree *subtree) {
    if (!subtree)
        return stack;
    struct frame *frame = xmalloc(sizeof *frame);
    frame->below = stack;
    frame->subtree = subtree;
    return frame;
}

int main(void) {
    struct frame *stack = push(NULL, any_tree());
    while (stack) {
        struct frame *top = stack;
        struct tree *node = top->subtree;
        stack = push(top->below, node->left);
        stack = push(stack, node->right);
        free(node);
        free(top);
    }
    return 0;
}
