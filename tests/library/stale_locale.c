// The next change may free the name of a locale.
// verdict: unknown
#include "../support.h"
#include <locale.h>

int main(void) {
    char *old = setlocale(LC_ALL, NULL);
    setlocale(LC_ALL, "C");
    setlocale(LC_ALL, old); // expect: use-after-free
}
