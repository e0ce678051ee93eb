// The first member of a global is an array like any other.
// verdict: unsafe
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

static struct account account;

int main(void) {
    memset(&account, 0, sizeof account);
    for (size_t i = 0; i < sizeof account; i++)
        ((char *)&account)[i] = 1;
    *(account.history + any_unsigned() % 5) = 0; // expect: out-of-bounds
}
