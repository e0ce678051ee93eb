// A compiled pattern owns memory.
// verdict: unsafe
#include <regex.h>

int main(void) {
    regex_t pattern;
    return regcomp(&pattern, "^a+$", REG_EXTENDED);
} // expect: memory-leak
