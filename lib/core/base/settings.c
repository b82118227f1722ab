#include "base/error.h"

#include <antijam/settings.inc>

#include <math.h>
#include <string.h>

const aj_setting* aj_settings(void) {
    return SETTINGS;
}

/* The position of a word in a list such as "a, b or c", or -1. */
static int position_in(const char* list, const char* word, size_t length) {
    for (int position = 0; list && *list; ++position) {
        const size_t own_length = strcspn(list, ", ");
        if (own_length == length && strncmp(list, word, length) == 0)
            return position;
        list += own_length;
        list += strncmp(list, " or ", 4) == 0 ? 4 : strspn(list, ", ");
    }
    return -1;
}

aj_setting aj_find_setting(const char* key) {
    const size_t place_length = strcspn(key, ".");
    aj_setting found = {.name = key[place_length] ? key + place_length + 1 : key};
    for (const aj_setting* row = SETTINGS; row->name; ++row)
        if (strcmp(row->name, found.name) == 0 &&
            (!row->places || position_in(row->places, key, place_length) >= 0)) {
            found.value = row->value.type ? row->value : found.value;
            if (row->range.low < row->range.high || row->range.choices || row->range.words)
                found.range = row->range;
        }
    return found;
}

double aj_default(const char* key) {
    const aj_setting setting = aj_find_setting(key);
    const char* text = setting.value.text;
    return text ? position_in(setting.range.choices, text, strlen(text)) : setting.value.number;
}

aj_status aj_check_setting(const char* key, double value) {
    const aj_setting setting = aj_find_setting(key);
    const aj_setting_range range = setting.range;
    const bool is_inside = value >= range.low && value <= range.high;
    if ((is_inside && !(range.even && fmod(value, 2))) || (range.or_zero && value == 0))
        return AJ_OK;
    return AJ_FAIL(AJ_ERROR_ARGUMENT, "%s must be %sfrom %.10g to %.10g%s, not %.10g", setting.name,
                   range.even ? "even and " : "", range.low, range.high,
                   range.or_zero ? ", or 0 for none" : "", value);
}

aj_status aj_parse_setting(const char* key, const char* text, int* position) {
    const aj_setting setting = aj_find_setting(key);
    const int found = text ? position_in(setting.range.choices, text, strlen(text)) : -1;
    if (found < 0)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "%s must be %s, not '%.60s'", setting.name,
                       setting.range.choices, text ? text : "");
    *position = found;
    return AJ_OK;
}
