#include "transfer/store.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

static void clear(aj_store* self) {
    self->data = self->record = -1;
    self->record_start = 0;
    self->data_path.text[0] = self->record_path.text[0] = '\0';
}

aj_status aj_store_borrow(aj_store* store, int data, int record, uint64_t length) {
    clear(store);
    store->record_start = data == record ? length : 0;
    store->data = fcntl(data, F_DUPFD_CLOEXEC, 0);
    store->record = fcntl(record, F_DUPFD_CLOEXEC, 0);
    if (store->data < 0 || store->record < 0)
        return aj_write_failure();
    AJ_TRY(aj_resize_file(data, 0));
    return aj_resize_file(record, 0);
}

static void name(aj_store* self, const aj_output_file* output, int number) {
    clear(self);
    aj_output_file_sibling(output, "part", number, &self->data_path);
    aj_output_file_sibling(output, "resume", number, &self->record_path);
}

/* False only if another process holds the lock, since some network file systems have no locks. */
static bool lock(int file) {
    return flock(file, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

aj_status aj_store_create(aj_store* store, const aj_output_file* output) {
    for (int number = 1; number <= AJ_STORE_NUMBERS; ++number) {
        name(store, output, number);
        store->record = aj_output_file_create_sibling(output, &store->record_path);
        if (store->record >= 0) {
            lock(store->record);
            store->data = aj_output_file_create_sibling(output, &store->data_path);
        }
        if (store->data >= 0)
            return AJ_OK;
        const int cause = errno;
        if (store->record >= 0)
            unlink(store->record_path.text);
        aj_store_close(store);
        errno = cause;
        if (cause != EEXIST)
            break;
    }
    return aj_write_failure();
}

bool aj_store_open(aj_store* store, const aj_output_file* output, int number) {
    name(store, output, number);
    store->record = aj_output_file_open_sibling(output, &store->record_path);
    if (store->record < 0 || !lock(store->record)) {
        aj_store_close(store);
        return false;
    }
    store->data = aj_output_file_open_sibling(output, &store->data_path);
    return true;
}

aj_status aj_store_move_to_temporary(int* file) {
    int copy = -1;
    AJ_TRY(aj_open_temporary(aj_temporary_folder(), &copy));
    const aj_status status = aj_copy_file(*file, copy);
    close(status == AJ_OK ? *file : copy);
    if (status == AJ_OK)
        *file = copy;
    return status;
}

static void delete_file(aj_path* path) {
    if (path->text[0])
        unlink(path->text);
    path->text[0] = '\0';
}

/* If the disk is full, the resume record moves to TMPDIR to leave room for the data. */
static aj_status write_or_make_room(aj_store* self, const int* file, uint64_t offset,
                                    const uint8_t* bytes, size_t count) {
    const aj_status status = aj_write_at(*file, offset, bytes, count);
    if (status == AJ_OK || !aj_store_is_lasting(self))
        return status;
    const int cause = errno;
    if ((cause != ENOSPC && cause != EDQUOT) ||
        aj_store_move_to_temporary(&self->record) != AJ_OK) {
        errno = cause;
        return aj_write_failure();
    }
    delete_file(&self->record_path);
    return aj_write_at(*file, offset, bytes, count);
}

aj_status aj_store_write_data(aj_store* store, uint64_t offset, const uint8_t* bytes,
                              size_t count) {
    return write_or_make_room(store, &store->data, offset, bytes, count);
}

aj_status aj_store_write_record(aj_store* store, uint64_t offset, const uint8_t* bytes,
                                size_t count) {
    return write_or_make_room(store, &store->record, store->record_start + offset, bytes, count);
}

aj_status aj_store_read_record(const aj_store* store, uint64_t offset, uint8_t* bytes,
                               size_t count) {
    return aj_read_at(store->record, store->record_start + offset, bytes, count);
}

aj_status aj_store_cut_record(aj_store* store, uint64_t size) {
    return aj_resize_file(store->record, store->record_start + size);
}

void aj_store_delete(aj_store* store) {
    delete_file(&store->data_path);
    delete_file(&store->record_path);
    aj_store_close(store);
}

void aj_store_close(aj_store* store) {
    aj_close_file(&store->data);
    aj_close_file(&store->record);
    clear(store);
}
