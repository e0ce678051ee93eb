// `swab` is not memory safe, and has no model.
// verdict: unknown
#include "../support.h"

void swab(const void *, void *, long);

int main(void) {
    char text[2];
    swab("long", text, 4); // expect: unsupported
}
