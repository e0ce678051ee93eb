// `sprintf` stays in a member array.
// verdict: safe
#include "../support.h"
#include <stdio.h>

struct account {
    int history[4];
    char name[8];
    struct entry {
        int amount;
    } entries[2];
    int balance;
};

int main(void) {
    struct account account;
    sprintf(account.name + 1, "%u", any_unsigned() % 1000000);
}
