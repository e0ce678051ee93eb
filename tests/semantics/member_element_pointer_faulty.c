// A pointer to an element lies just past its member array.
// verdict: unsafe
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
    struct entry *entry = &account.entries[any_unsigned() % 3];
    entry->amount = 1; // expect: out-of-bounds
}
