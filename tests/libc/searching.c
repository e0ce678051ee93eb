#define _GNU_SOURCE
#include "observe.h"
#include <string.h>

static const char *const texts[] = {"", "a", "aab,a", ",,b;c,"};
static const char *const patterns[] = {"", "a", "ab", ",;", "aab,a!"};
static const int characters[] = {0, 'a', ',', 'z', 256 + 'b'};

static void split(const char *text, const char *separators) {
    char copy[8] = {0}, *rest;
    for (char *token = strtok(strcpy(copy, text), separators); token; token = strtok(NULL, separators))
        observe_offset(token, copy);
    observe_elements(copy);
    for (char *token = strtok_r(strcpy(copy, text), separators, &rest); token; token = strtok_r(0, separators, &rest))
        observe_offset(token, copy);
    for (rest = strcpy(copy, text); rest;)
        observe_offset(strsep(&rest, separators), copy);
    observe_elements(copy);
}

int main(void) {
    each(text, texts) {
        each(character, characters) {
            observe_offset(strchr(*text, *character), *text);
            observe_offset(strchrnul(*text, *character), *text);
            observe_offset(strrchr(*text, *character), *text);
            observe_offset(memchr(*text, *character, strlen(*text)), *text);
            observe_offset(memrchr(*text, *character, strlen(*text)), *text);
        }
        each(pattern, patterns) {
            observe_offset(strstr(*text, *pattern), *text);
            observe_offset(strpbrk(*text, *pattern), *text);
            observe(strspn(*text, *pattern));
            observe(strcspn(*text, *pattern));
            split(*text, *pattern);
        }
    }
    return finish();
}
