// `__syslog_chk` has a flag before its format.
// verdict: safe
// options: -- -O2 -D_FORTIFY_SOURCE=2
#include "../support.h"
#include <syslog.h>

int main(int argc, char **argv) { syslog(LOG_DEBUG, "%d arguments", argc); }
