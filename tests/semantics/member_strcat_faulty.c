// `strcat` leaves a member array for the next field.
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
    strcat(strcpy(account.name, "1234"), "");
    strcat(account.name, "5678"); // expect: out-of-bounds
}
