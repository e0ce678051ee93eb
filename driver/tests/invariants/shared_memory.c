// Objects are proved one by one, which is sound only while no two share a block.
// BUG spoils: box_get
#include <stdlib.h>
struct box { int *content; };

struct box *box_new(void) {
    struct box *box = malloc(sizeof *box);
    if (box && !(box->content = calloc(1, sizeof(int)))) free(box), box = NULL;
    return box;
}
struct box *box_copy(const struct box *box) {
#ifdef BUG
    struct box *copy = malloc(sizeof *copy);
    if (copy) *copy = *box;
#else
    struct box *copy = box_new();
    if (copy) *copy->content = *box->content;
#endif
    return copy;
}
int box_get(const struct box *box) { return *box->content; }
void box_free(struct box *box) { free(box->content), free(box); }
