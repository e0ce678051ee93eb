// Builds, evaluates and frees expressions whose operator decides how many operands they have.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

struct expr {
    enum { NUMBER, NEGATE, ADD } op;

    union {
        int value;
        struct expr *operands[2];
    };
};

static struct expr *parse(void) {
    struct expr *e = malloc(sizeof *e);
    if (any()) {
        e->op = NUMBER;
        e->value = any();
    } else if (any()) {
        e->op = NEGATE;
        e->operands[0] = parse();
    } else {
        e->op = ADD;
        e->operands[0] = parse();
        e->operands[1] = parse();
    }
    return e;
}

static int run(struct expr *e) {
    int r;
    switch (e->op) {
    case NUMBER:
        r = e->value;
        break;
    case NEGATE:
        r = -run(e->operands[0]);
        break;
    default:
        r = run(e->operands[0]) + run(e->operands[1]);
    }
    free(e);
    return r;
}

int main(void) {
    run(parse());
}
