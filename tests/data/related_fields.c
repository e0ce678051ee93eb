// Every range in a list has its ends in order.
// verdict: safe
#include "../support.h"

struct range {
    struct range *next;
    int low, high;
};

int main(void) {
    struct range *ranges = NULL;
    while (maybe()) {
        int first = any_int(), second = any_int();
        struct range *range = xmalloc(sizeof *range);
        range->low = first < second ? first : second;
        range->high = first < second ? second : first;
        range->next = ranges;
        ranges = range;
    }
    while (ranges) {
        struct range *next = ranges->next;
        assert(ranges->low <= ranges->high);
        free(ranges);
        ranges = next;
    }
    return 0;
}
