// An option that requires an argument has one.
// verdict: safe
#include <getopt.h>
#include <stdio.h>
#include <string.h>

int main(int count, char **words) {
    static int verbose;
    static const struct option longer[] = {{"verbose", no_argument, &verbose, 1}, {"name", required_argument, 0, 'n'}, {0}};
    size_t length = 0;
    for (int option; (option = getopt_long(count, words, "o:q::", longer, NULL)) != -1;) {
        if (option == 'o' || option == 'n') length = strlen(optarg);
    }
    return optind < count && puts(words[optind]) < length;
}
