/* The file that a user named, and its siblings: the files that a receiver keeps beside it. When an
 * existing output is replaced, its owner, permissions and hard links are kept. */
#ifndef AJ_TRANSFER_OUTPUT_FILE_H
#define AJ_TRANSFER_OUTPUT_FILE_H

#include "transfer/file_io.h"

typedef struct {
    char text[AJ_PATH_BYTES];
} aj_path;

typedef struct {
    aj_path path;   /* absolute, and through any links; empty if the output has no name */
    aj_path folder; /* for siblings: the output's folder, or TMPDIR if that is not writable */
    bool is_folder_its_own;
} aj_output_file;

/* Changes nothing on the disk. `path` may be NULL. */
aj_status aj_output_file_init(aj_output_file* output, const char* path);

static inline bool aj_output_file_has_name(const aj_output_file* output) {
    return output->path.text[0];
}

/* NAME.ending for number 1, and NAME.ending2 and so on for the others. */
void aj_output_file_sibling(const aj_output_file* output, const char* ending, int number,
                            aj_path* path);

/* Creates a sibling that is no more readable than the output. -1 with errno set on failure. */
int aj_output_file_create_sibling(const aj_output_file* output, const aj_path* path);

/* Opens a sibling from an earlier run. -1 for a link, or for another user's file. */
int aj_output_file_open_sibling(const aj_output_file* output, const aj_path* path);

bool aj_path_exists(const aj_path* path);

/* 0 also if there is no such file. */
uint64_t aj_output_file_size(const aj_output_file* output);

/* Opens the output for writing. Creates it if needed, and does not truncate it. */
aj_status aj_output_file_open(const aj_output_file* output, int* file);

/* The sibling `path`, which is open as `file`, becomes the output and loses its name. */
aj_status aj_output_file_replace(const aj_output_file* output, int file, const aj_path* path);

/* The output's bytes move to the new sibling `path`, and leave the output empty. */
aj_status aj_output_file_move_aside(const aj_output_file* output, const aj_path* path);

#endif
