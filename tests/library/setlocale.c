// A copy of the name of a locale outlasts the next change.
// verdict: safe
#include "../support.h"
#include <locale.h>
#include <string.h>

int main(void) {
    char *saved = strdup(setlocale(LC_ALL, NULL));
    setlocale(LC_ALL, "C");
    if (saved)
        setlocale(LC_ALL, saved);
    free(saved);
}
