#include "transfer/file_io.h"

#include <errno.h>
#include <string.h>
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

aj_status aj_empty_file(int file) {
    return ftruncate(file, 0) == 0 ? AJ_OK : aj_write_failure();
}
