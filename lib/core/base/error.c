#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char last_error[1024];

const char* aj_last_error(void) {
    return last_error;
}

const char* aj_version(void) {
    return AJ_VERSION;
}

void aj_set_error(const char* format, ...) {
    /* A second buffer lets a caller quote the previous message in the new one. */
    char message[sizeof last_error];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    /* Messages quote user text; keep them to one line that cannot drive a terminal. */
    for (char* letter = message; *letter; ++letter)
        if ((unsigned char)*letter < ' ' || *letter == '\x7f')
            *letter = '?';
    memcpy(last_error, message, strlen(message) + 1);
}

aj_status aj_parse_choice(const char* name, const char* text, const char* const* choices,
                          size_t count, int* index) {
    char list[256] = "";
    for (size_t i = 0; i < count; ++i) {
        if (text && strcmp(text, choices[i]) == 0) {
            *index = (int)i;
            return AJ_OK;
        }
        const size_t used = strlen(list);
        const char* separator = i + 1 == count ? " or " : ", ";
        snprintf(list + used, sizeof list - used, "%s%s", i ? separator : "", choices[i]);
    }
    return AJ_FAIL(AJ_ERROR_ARGUMENT, "%s must be %s, not '%.60s'", name, list, text ? text : "");
}
