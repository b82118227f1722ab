/* Reading and writing at an offset, whole or with an error. */
#ifndef AJ_TRANSFER_FILE_IO_H
#define AJ_TRANSFER_FILE_IO_H

#include "base/error.h"

enum { AJ_CHUNK_BYTES = 1 << 15, AJ_PATH_BYTES = 4096 };

/* How much of `left` bytes a buffer of AJ_CHUNK_BYTES takes. */
static inline size_t aj_chunk_of(uint64_t left) {
    return left < AJ_CHUNK_BYTES ? (size_t)left : AJ_CHUNK_BYTES;
}

/* What lies past the file's end reads as zeros. */
aj_status aj_read_at(int file, uint64_t offset, uint8_t* bytes, size_t count);
aj_status aj_write_at(int file, uint64_t offset, const uint8_t* bytes, size_t count);
aj_status aj_resize_file(int file, uint64_t size);
uint64_t aj_file_size(int file);

/* UINT64_MAX if the file's disk does not say. */
uint64_t aj_free_bytes(int file);

/* Makes `to` the same as `from`. If the disk fills, `to` stays as it was. */
aj_status aj_copy_file(int from, int to);

/* TMPDIR, or else /tmp. */
const char* aj_temporary_folder(void);

/* An empty file without a name, which the system frees however the program ends. */
aj_status aj_open_temporary(const char* folder, int* file);

/* Closes *file unless it is -1, and sets it to -1. */
void aj_close_file(int* file);

/* Fails with "the file cannot be written" and the text of errno. */
aj_status aj_write_failure(void);

/* Write and read a big-endian number. Both advance *at. */
void aj_put_number(uint8_t** at, uint64_t value, size_t bytes);
uint64_t aj_get_number(const uint8_t** at, size_t bytes);

#endif
