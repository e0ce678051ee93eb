// The text of `strerror` is constant.
// verdict: unsafe
#include "../support.h"
#include <string.h>

int main(void) {
    char *text = strerror(2);
    text[0] = 'x'; // expect: write-to-constant
}
