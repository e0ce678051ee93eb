// A helper stays in the member arrays that it is given, and in any other array.
// verdict: safe
#include "../support.h"
#include <string.h>

struct account {
    int history[4];
    char name[8];
    int balance;
};

static void clear(int *numbers, int count) {
    for (int *number = numbers; number < numbers + count; number++)
        *number = 0;
}

static void reset(int *numbers, int count, char *name) {
    clear(numbers, count);
    strcpy(name, "nobody");
}

int main(void) {
    struct account account;
    int others[9];
    reset(account.history, 4, account.name);
    reset(others, 9, account.name + 1);
}
