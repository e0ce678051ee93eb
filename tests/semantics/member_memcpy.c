// `memcpy` stays in a member array.
// verdict: safe
#include "../support.h"
#include <string.h>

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
    memcpy(account.name, "123456789", 8);
}
