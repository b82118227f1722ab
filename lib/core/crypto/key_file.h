/* The parser behind aj_key_read. */
#ifndef AJ_CRYPTO_KEY_FILE_H
#define AJ_CRYPTO_KEY_FILE_H

#include <antijam/key.h>

/* Returns NULL, or what is wrong with the file. It changes `text`. */
const char* aj_key_parse(char* text, size_t length, aj_key* key);

#endif
