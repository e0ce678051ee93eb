// A pointer to an element stays in its member array.
// verdict: safe
#include "../support.h"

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
    struct entry *entry = &account.entries[any_unsigned() % 2];
    entry->amount = 1;
}
