// An index leaves a member array for the next field.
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
    struct account *account = xmalloc(sizeof *account);
    for (int i = 0; i <= 4; i++)
        account->history[i] = 0; // expect: out-of-bounds
    free(account);
}
