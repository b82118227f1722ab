/* Where a segment lies on disk while it is gathered: its bytes, each at its offset, and a record
 * that holds its repair frames. For a file with a named output both have names, NAME.part and
 * NAME.resume, and a later run can go on from them. */
#ifndef AJ_TRANSFER_STORE_H
#define AJ_TRANSFER_STORE_H

#include "transfer/output_file.h"

/* The numbers that are tried for the names. */
enum { AJ_STORE_NUMBERS = 32 };

typedef struct {
    int data;
    int record;
    uint64_t record_start; /* not 0 if the record follows the bytes in one file */
    aj_path data_path;     /* each is empty for a file without a name */
    aj_path record_path;
} aj_store;

static inline bool aj_store_is_lasting(const aj_store* store) {
    return store->record_path.text[0];
}

/* It takes copies of both descriptors, which may be the same file. */
aj_status aj_store_borrow(aj_store* store, int data, int record, uint64_t length);

/* Under the first number whose names are both free. */
aj_status aj_store_create(aj_store* store, const aj_output_file* output);

/* False unless a record has this number and no other receiver uses it. `data` is -1 if the bytes
 * are not beside it. */
bool aj_store_open(aj_store* store, const aj_output_file* output, int number);

aj_status aj_store_write_data(aj_store* store, uint64_t offset, const uint8_t* bytes, size_t count);
aj_status aj_store_write_record(aj_store* store, uint64_t offset, const uint8_t* bytes,
                                size_t count);
aj_status aj_store_read_record(const aj_store* store, uint64_t offset, uint8_t* bytes,
                               size_t count);
aj_status aj_store_cut_record(aj_store* store, uint64_t size);

/* Replaces *file, which is the store's `data` or `record`, by a copy in TMPDIR. */
aj_status aj_store_move_to_temporary(int* file);

/* Deletes the files that have names. Closing leaves them. */
void aj_store_delete(aj_store* store);
void aj_store_close(aj_store* store);

#endif
