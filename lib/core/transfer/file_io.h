/* Reading and writing at an offset, whole or with an error. */
#ifndef AJ_TRANSFER_FILE_IO_H
#define AJ_TRANSFER_FILE_IO_H

#include "base/error.h"

/* What lies past the file's end reads as zeros. */
aj_status aj_read_at(int file, uint64_t offset, uint8_t* bytes, size_t count);
aj_status aj_write_at(int file, uint64_t offset, const uint8_t* bytes, size_t count);
aj_status aj_empty_file(int file);

/* For an error that errno names. */
aj_status aj_write_failure(void);

#endif
