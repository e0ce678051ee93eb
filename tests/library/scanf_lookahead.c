// The character that ends a number is no digit, so no run shows this alarm.
// verdict: unknown
#include "../support.h"
#include <stdio.h>

int main(void) {
    int number;
    if (scanf("%d", &number) == 1)
        assert(getchar() != '1'); // expect: assertion-failure
}
