// The first pattern is not freed.
// verdict: unknown
#include <regex.h>

int main(int count, char **words) {
    regex_t pattern;
    regmatch_t match;
    int first = 0;
    if (regcomp(&pattern, "[0-9]+", REG_EXTENDED)) return 1;
    if (regcomp(&pattern, "[a-z]+", REG_EXTENDED)) return 1; // expect: memory-leak
    if (regexec(&pattern, words[0], 1, &match, 0) == 0) first = words[0][match.rm_so];
    regfree(&pattern);
    return first;
}
