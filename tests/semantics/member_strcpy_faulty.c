// `strcpy` leaves a member array for the next field.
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

int main(void) {
    struct account account;
    strcpy(account.name, "12345678"); // expect: out-of-bounds
}
