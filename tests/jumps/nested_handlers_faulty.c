// A jump with 0 makes setjmp return 1.
// verdict: unsafe
#include <assert.h>
#include <setjmp.h>
#include <stdlib.h>

struct handler { jmp_buf buffer; struct handler *outer; };
static struct handler *current;

static int refuse(const void *left, const void *right) { longjmp(current->buffer, 0); }

static void sort(void) {
    int numbers[2] = {2, 1};
    qsort(numbers, 2, sizeof(int), refuse);
}

static int protect(void (*action)(void)) {
    struct handler handler = {.outer = current};
    current = &handler;
    int status = setjmp(handler.buffer);
    if (status == 0) action();
    current = handler.outer;
    return status;
}

static void twice(void) {
    assert(protect(sort) == 0); // expect: assertion-failure
    sort();
    assert(0);
}

int main(void) { return protect(twice); }
