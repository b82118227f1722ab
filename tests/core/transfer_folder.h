/* A receiver whose output has a name, in a folder that the test has to itself. */
#ifndef AJ_TESTS_TRANSFER_FOLDER_H
#define AJ_TESTS_TRANSFER_FOLDER_H

#include "transfer_bench.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>

static inline int is_no_dot(const struct dirent* entry) {
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

/* The names in the working folder, in order, each followed by a space. */
static inline const char* listing(bool deletes) {
    static char text[1 << 14];
    struct dirent** entries = NULL;
    const int count = scandir(".", &entries, is_no_dot, alphasort);
    text[0] = '\0';
    for (int i = 0; i < count; ++i) {
        snprintf(text + strlen(text), sizeof text - strlen(text), "%s ", entries[i]->d_name);
        if (deletes)
            assert_int_equal(remove(entries[i]->d_name), 0);
        free(entries[i]);
    }
    free(entries);
    return text;
}

static char test_folder[32];

static inline int enter_folder(void** state) {
    (void)state;
    snprintf(test_folder, sizeof test_folder, "/tmp/antijam-test-XXXXXX");
    return mkdtemp(test_folder) ? chdir(test_folder) : -1;
}

static inline int leave_folder(void** state) {
    (void)state;
    listing(true);
    return chdir("/") || rmdir(test_folder);
}

#define FOLDER_TEST(name) cmocka_unit_test_setup_teardown(name, enter_folder, leave_folder)

static inline void begin_named_reception(reception* self, const char* path) {
    self->output = self->scratch = -1;
    aj_transfer_receiver_config config = listening(self);
    config.path = path;
    assert_ok(aj_transfer_receiver_create(&config, &self->receiver));
}

static inline bool file_holds_part(const char* path, const transfer* sent, size_t from, size_t to) {
    static reception reader;
    reader.output = open(path, O_RDONLY);
    const bool is_same = holds_part(&reader, sent, from, to);
    close(reader.output);
    return is_same;
}

static inline bool file_holds(const char* path, const transfer* sent) {
    struct stat facts;
    return stat(path, &facts) == 0 && (size_t)facts.st_size == sent->length &&
           file_holds_part(path, sent, 0, sent->length);
}

static inline void save(const char* path, const transfer* sent) {
    const int file = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0666);
    assert_int_equal(write(file, sent->content, sent->length), sent->length);
    close(file);
}

#endif
