// The result may point into the argument.
// verdict: unknown
// options: --prover-only
#include "../support.h"

char *find(char *);
void change(char *);

int main(void) {
    char text[2];
    char *found = find(text);
    text[0] = 1;
    change(found); // expect: unsupported
    assert(text[0] == 1);
}
