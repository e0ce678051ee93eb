// A function that the client cannot call may still change the objects.
// BUG spoils: box_get
#include <stdlib.h>
struct box { int *content; };

struct box *box_new(void) {
    struct box *box = malloc(sizeof *box);
    if (box && !(box->content = calloc(1, sizeof(int)))) free(box), box = NULL;
    return box;
}
int box_get(const struct box *box) { return *box->content; }
#ifdef BUG
void box_empty(struct box *box, ...) { free(box->content), box->content = NULL; }
#endif
