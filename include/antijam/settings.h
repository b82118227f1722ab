/* Reads the settings that settings.inc declares. This serves the library, its blocks and its
 * bindings, which are built together; the structs may change with any release.
 *
 * A key is a setting's name, such as "iterations", or a place and a name, such as
 * "ffh_receiver.iterations". */
#ifndef ANTIJAM_SETTINGS_H
#define ANTIJAM_SETTINGS_H

#include <antijam/types.h>

typedef enum {
    AJ_DEFAULT_INHERITED,
    AJ_DEFAULT_NONE,
    AJ_DEFAULT_WHOLE,
    AJ_DEFAULT_REAL,
    AJ_DEFAULT_SWITCH,
    AJ_DEFAULT_TEXT,
} aj_default_type;

typedef struct {
    aj_default_type type;
    double number;
    const char* text;
} aj_setting_default;

typedef struct {
    double low, high;
    bool or_zero, even;
    const char* choices;
    const char *words, *condition;
} aj_setting_range;

/* One row of settings.inc, which explains the fields. */
typedef struct {
    const char *name, *places;
    aj_setting_default value;
    aj_setting_range range;
    const char *unit, *help, *note;
} aj_setting;

/* All rows. The last one has no name. */
AJ_API const aj_setting* aj_settings(void);

/* The name, default and range that hold for a key. */
AJ_API aj_setting aj_find_setting(const char* key);

/* A setting's default. For a choice, this is its position among the choices. */
AJ_API double aj_default(const char* key);

/* Initialises a config's field. The second form is for a field that is named as its setting. */
#define AJ_DEFAULT_OF(field, key) .field = aj_default(key) /* NOLINT(bugprone-narrowing-*) */
#define AJ_DEFAULT(field) AJ_DEFAULT_OF(field, #field)

/* These two fail with a message that names the setting and its range. NaN is in no range. */
AJ_API aj_status aj_check_setting(const char* key, double value);
AJ_API aj_status aj_parse_setting(const char* key, const char* text, int* position);

#endif
