// Trailing arrays, `container_of`, unions and the bytes of a whole struct have no inner bounds.
// verdict: safe
#include "../support.h"
#include <string.h>

struct message {
    int length;
    char text[1];
};

struct pair {
    int count;
    char first[4];
    union {
        char small[2];
        char large[8];
    } either;
    int last;
};

static struct pair *pair_of(char *first) { return (struct pair *)(first - offsetof(struct pair, first)); }

static void finish(char *first) { ((struct pair *)(first - offsetof(struct pair, first)))->last = 1; }

int main(void) {
    struct message *message = xmalloc(sizeof *message + 8);
    strcpy(message->text, "12345678");
    free(message);

    struct pair pair;
    memset(&pair.first, 0, sizeof pair - offsetof(struct pair, first));
    ((struct pair *)(pair.first - offsetof(struct pair, first)))->last = 1;
    pair_of(pair.first)->last = 2;
    finish(pair.first);
    void *whole = pair.first - offsetof(struct pair, first);
    memset(whole, 0, sizeof pair);
    pair.either.large[7] = 1;
    char *end = &pair.first[4];
    return end[-1];
}
