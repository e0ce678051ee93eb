// `fgets` leaves a member array for the next field.
// verdict: unsafe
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
    fgets(account.name, 9, stdin); // expect: out-of-bounds
}
