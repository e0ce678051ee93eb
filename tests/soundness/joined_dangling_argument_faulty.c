// A join makes an unknown pointer of a dangling one, which a function without a body then gets.
// verdict: unsafe
#include "../support.h"

void *open_handle(void);
void use_handle(void *);

int main(void) {
    void *handle = open_handle();
    while (maybe()) {
        handle = xmalloc(1);
        free(handle);
    }
    use_handle(handle); // expect: use-after-free
}
