// SV-COMP's properties know only whole blocks.
// verdict: safe
// options: --property valid-memsafety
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
    account.history[4] = 0;
    strcpy(account.name, "12345678");
}
