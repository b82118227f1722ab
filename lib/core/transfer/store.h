/* Where a segment lies on disk while it is received: its bytes, each at its offset, and a record
 * that holds its repair frames. For a file with a named output both have names, NAME.part and
 * NAME.resume, and a later run can go on from them. */
#ifndef AJ_TRANSFER_STORE_H
#define AJ_TRANSFER_STORE_H

#include "transfer/output_file.h"

/* Names are tried with numbers up to this: NAME.part, NAME.part2 and so on. */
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

/* Uses duplicates of the two descriptors, which may be the same file, and empties the files. */
aj_status aj_store_borrow(aj_store* store, int data, int record, uint64_t length);

/* Creates NAME.part and NAME.resume, with the first number for which both names are free. */
aj_status aj_store_create(aj_store* store, const aj_output_file* output);

/* Opens the store with this number. False if it has no record or another receiver has locked it.
 * store->data is -1 if the .part file is missing. */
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
