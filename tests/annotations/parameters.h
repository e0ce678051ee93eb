#include <heapwise.h>

#include "../support.h"

struct tree {
    struct tree *left, *right;
    int key;
};
struct node {
    struct node *next;
    int value;
};
