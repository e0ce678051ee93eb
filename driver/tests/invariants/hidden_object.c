// A global that keeps an object is one more way to change it.
// BUG spoils: box_get
#include <stdlib.h>
struct box { int *content; };
static struct box *latest;

struct box *box_new(void) {
    struct box *box = malloc(sizeof *box);
    if (box && !(box->content = calloc(1, sizeof(int)))) free(box), box = NULL;
#ifdef BUG
    latest = box;
#endif
    return box;
}
void empty_latest(void) {
    if (latest) free(latest->content), latest->content = NULL;
}
int box_get(const struct box *box) { return *box->content; }
