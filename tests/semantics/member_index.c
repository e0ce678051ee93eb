// An index stays in its member array.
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
    struct account *account = xmalloc(sizeof *account);
    for (int i = 0; i < 4; i++)
        account->history[i] = 0;
    free(account);
}
