// A helper leaves the member array that it is given.
// verdict: unsafe
#include "../support.h"
#include <string.h>

struct account {
    int history[4];
    char name[8];
    int balance;
};

static void clear(int *numbers, int count) {
    for (int *number = numbers; number < numbers + count; number++)
        *number = 0; // expect: out-of-bounds
}

static void reset(int *numbers, int count, char *name) {
    clear(numbers, count);
    strcpy(name, "nobody");
}

int main(void) {
    struct account account;
    int others[9];
    reset(account.history, 5, account.name);
    reset(others, 9, account.name + 1);
}
