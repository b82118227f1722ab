#include "transfer/file_io.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

aj_status aj_read_at(int file, uint64_t offset, uint8_t* bytes, size_t count) {
    for (size_t done = 0; done < count;) {
        const ssize_t got = pread(file, bytes + done, count - done, (off_t)(offset + done));
        if (got < 0 && errno != EINTR)
            return AJ_FAIL(AJ_ERROR_FILE, "the file cannot be read: %s", strerror(errno));
        if (got == 0) {
            memset(bytes + done, 0, count - done);
            break;
        }
        done += got > 0 ? (size_t)got : 0;
    }
    return AJ_OK;
}

aj_status aj_write_failure(void) {
    return AJ_FAIL(AJ_ERROR_FILE, "the file cannot be written: %s", strerror(errno));
}

aj_status aj_write_at(int file, uint64_t offset, const uint8_t* bytes, size_t count) {
    for (size_t done = 0; done < count;) {
        const ssize_t put = pwrite(file, bytes + done, count - done, (off_t)(offset + done));
        if (put < 0 && errno != EINTR)
            return aj_write_failure();
        done += put > 0 ? (size_t)put : 0;
    }
    return AJ_OK;
}

aj_status aj_resize_file(int file, uint64_t size) {
    return ftruncate(file, (off_t)size) == 0 ? AJ_OK : aj_write_failure();
}

uint64_t aj_file_size(int file) {
    struct stat facts;
    return fstat(file, &facts) == 0 ? (uint64_t)facts.st_size : 0;
}

uint64_t aj_free_bytes(int file) {
    struct statvfs disk;
    return fstatvfs(file, &disk) == 0 && disk.f_blocks ? (uint64_t)disk.f_bavail * disk.f_frsize
                                                       : UINT64_MAX;
}

/* Zeros at or past `holes_from` are left as holes. */
static aj_status copy_range(int from, int to, uint64_t start, uint64_t end, uint64_t holes_from) {
    uint8_t chunk[AJ_CHUNK_BYTES] = {0};
    for (; start < end; start += AJ_CHUNK_BYTES) {
        const size_t count = aj_chunk_of(end - start);
        AJ_TRY(aj_read_at(from, start, chunk, count));
        if (start < holes_from || chunk[0] || memcmp(chunk, chunk + 1, count - 1) != 0)
            AJ_TRY(aj_write_at(to, start, chunk, count));
    }
    return AJ_OK;
}

aj_status aj_copy_file(int from, int to) {
    const uint64_t size = aj_file_size(from);
    const uint64_t old_size = aj_file_size(to);
    /* Copy the part past the old end first: only that part can fail for lack of room. */
    const aj_status status = copy_range(from, to, old_size, size, old_size);
    if (status != AJ_OK) {
        AJ_TRY(aj_resize_file(to, old_size));
        return status;
    }
    AJ_TRY(aj_resize_file(to, size));
    return copy_range(from, to, 0, old_size < size ? old_size : size, old_size);
}

const char* aj_temporary_folder(void) {
    const char* chosen = getenv("TMPDIR");
    return chosen && *chosen ? chosen : "/tmp";
}

aj_status aj_open_temporary(const char* folder, int* file) {
    char path[AJ_PATH_BYTES + 16];
    snprintf(path, sizeof path, "%s/antijam-XXXXXX", folder);
    *file = mkstemp(path);
    if (*file < 0)
        return AJ_FAIL(AJ_ERROR_FILE, "no temporary file can be made in %s: %s", folder,
                       strerror(errno));
    unlink(path);
    fcntl(*file, F_SETFD, FD_CLOEXEC);
    return AJ_OK;
}

void aj_close_file(int* file) {
    if (*file >= 0)
        close(*file);
    *file = -1;
}

void aj_put_number(uint8_t** at, uint64_t value, size_t bytes) {
    while (bytes--)
        *(*at)++ = (uint8_t)(value >> 8 * bytes);
}

uint64_t aj_get_number(const uint8_t** at, size_t bytes) {
    uint64_t value = 0;
    while (bytes--)
        value = value << 8 | *(*at)++;
    return value;
}
