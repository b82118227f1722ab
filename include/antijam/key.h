/* The secret of a keyed link. A waveform that has one uses burst format 2, which docs/keys.md
 * describes. No error message holds any part of a key. */
#ifndef ANTIJAM_KEY_H
#define ANTIJAM_KEY_H

#include <antijam/types.h>

enum { AJ_KEY_BYTES = 32, AJ_KEYED_VERSION = 2 };

/* All zero is no key. */
typedef struct {
    bool is_set;
    uint8_t bytes[AJ_KEY_BYTES];
} aj_key;

/* From the system's random source. */
AJ_API aj_status aj_key_generate(aj_key* key);

/* Makes a file that only its owner can read. Fails if anything but a pipe has that name. */
AJ_API aj_status aj_key_write(const aj_key* key, const char* path);
AJ_API aj_status aj_key_read(const char* path, aj_key* key);

/* Whether users other than its owner can read this file. */
AJ_API bool aj_key_file_is_exposed(const char* path);

/* Wipes your copy of a key. The library wipes its own copies as it frees them. */
AJ_API void aj_key_wipe(aj_key* key);

#endif
