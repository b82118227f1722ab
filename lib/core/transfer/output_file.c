#include "transfer/output_file.h"

#include <antijam/crc.h>

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/xattr.h>
#endif

/* A sibling's name is longer than the output's by at most ENDING_BYTES. */
enum { ENDING_BYTES = 24, USUAL_NAME_BYTES = 255 };

static aj_status refusal(const char* path, const char* cause) {
    return AJ_FAIL(AJ_ERROR_ARGUMENT, "file must be writable; %s: %s", path, cause);
}

static bool is_writable(const char* path) {
    return faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) == 0;
}

/* For a file that is not there yet, only the folder can be resolved. */
static bool resolve(const char* path, aj_path* resolved) {
    char* found = realpath(path, NULL);
    const char* name = "";
    if (!found && errno == ENOENT) {
        const char* slash = strrchr(path, '/');
        name = slash ? slash + 1 : path;
        char* folder = slash ? strndup(path, (size_t)(name - path)) : strdup(".");
        found = folder && *name ? realpath(folder, NULL) : NULL;
        free(folder);
    }
    if (!found)
        return false;
    const int length = snprintf(resolved->text, AJ_PATH_BYTES, "%s%s%s", found,
                                *name && found[1] ? "/" : "", name);
    free(found);
    errno = ENAMETOOLONG;
    return length < AJ_PATH_BYTES - ENDING_BYTES;
}

aj_status aj_output_file_init(aj_output_file* output, const char* path) {
    snprintf(output->folder.text, AJ_PATH_BYTES, "%s", aj_temporary_folder());
    if (!path)
        return AJ_OK;
    if (!resolve(path, &output->path))
        return refusal(path, strerror(errno));
    struct stat facts;
    const bool exists = stat(path, &facts) == 0;
    if (exists && !S_ISREG(facts.st_mode))
        return refusal(path, "it is no ordinary file");
    if (exists && !is_writable(path))
        return refusal(path, strerror(errno));
    aj_path folder = output->path;
    char* slash = strrchr(folder.text, '/');
    slash[slash == folder.text] = '\0';
    int probe = -1;
    output->is_folder_its_own = aj_open_temporary(folder.text, &probe) == AJ_OK;
    const int cause = errno;
    aj_close_file(&probe);
    if (output->is_folder_its_own)
        output->folder = folder;
    else if (!exists && !aj_path_exists(&output->path))
        return refusal(path, strerror(cause));
    return AJ_OK;
}

void aj_output_file_sibling(const aj_output_file* output, const char* ending, int number,
                            aj_path* path) {
    const char* name = strrchr(output->path.text, '/') + 1;
    const long limit = pathconf(output->folder.text, _PC_NAME_MAX);
    const size_t room = (size_t)(limit > ENDING_BYTES ? limit : USUAL_NAME_BYTES) - ENDING_BYTES;
    size_t length = strlen(name);
    /* A checksum tells apart names that were cut short, and those from different folders. */
    char checksum[10] = "";
    if (length > room || !output->is_folder_its_own)
        snprintf(checksum, sizeof checksum, "-%08x",
                 aj_crc32(0, (const uint8_t*)output->path.text, strlen(output->path.text)));
    /* The cut must not fall within a UTF-8 character. */
    while (length > room || (length > 1 && length + 3 > room && (name[length] & 0xc0) == 0x80))
        --length;
    /* With a precision of 0, the number 0 is printed as nothing. */
    if (snprintf(path->text, AJ_PATH_BYTES, "%s/%.*s%s.%s%.0d", output->folder.text, (int)length,
                 name, checksum, ending, number > 1 ? number : 0) >= AJ_PATH_BYTES)
        path->text[0] = '\0';
}

/* Linux keeps access lists among a file's extended attributes. */
static bool copy_extended_attributes(const char* from, int to) {
#ifdef __linux__
    char names[AJ_PATH_BYTES];
    char value[AJ_PATH_BYTES];
    fremovexattr(to, "system.posix_acl_access");
    const ssize_t size = listxattr(from, names, sizeof names);
    for (const char* name = names; name < names + (size > 0 ? size : 0); name += strlen(name) + 1) {
        const ssize_t length = getxattr(from, name, value, sizeof value);
        if (length < 0 || fsetxattr(to, name, value, (size_t)length, 0) != 0)
            return false;
    }
    return size >= 0 || errno == ENOTSUP;
#else
    (void)from;
    (void)to;
    return true;
#endif
}

/* Gives `file` the owner and permissions of `model`. True if `file` can then replace `model` by a
 * rename, which it cannot if `model` has another hard link. */
static bool make_alike(const aj_output_file* output, const aj_path* model, int file) {
    struct stat facts;
    return output->is_folder_its_own && lstat(model->text, &facts) == 0 && S_ISREG(facts.st_mode) &&
           fchown(file, facts.st_uid, facts.st_gid) == 0 &&
           copy_extended_attributes(model->text, file) && fchmod(file, facts.st_mode & 0777) == 0 &&
           facts.st_nlink == 1;
}

bool aj_path_exists(const aj_path* path) {
    struct stat facts;
    return lstat(path->text, &facts) == 0;
}

static int create(const aj_path* path, mode_t mode) {
    return open(path->text, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
}

int aj_output_file_create_sibling(const aj_output_file* output, const aj_path* path) {
    if (output->is_folder_its_own && !aj_path_exists(&output->path))
        return create(path, 0666);
    const int file = create(path, 0600);
    if (file >= 0)
        make_alike(output, &output->path, file);
    return file;
}

int aj_output_file_open_sibling(const aj_output_file* output, const aj_path* path) {
    struct stat facts;
    struct stat outputs;
    if (lstat(path->text, &facts) != 0 || !S_ISREG(facts.st_mode) || facts.st_nlink != 1)
        return -1;
    if (facts.st_uid != geteuid() &&
        (stat(output->path.text, &outputs) != 0 || facts.st_uid != outputs.st_uid))
        return -1;
    return open(path->text, O_RDWR | O_NOFOLLOW | O_CLOEXEC);
}

uint64_t aj_output_file_size(const aj_output_file* output) {
    struct stat facts;
    return stat(output->path.text, &facts) == 0 ? (uint64_t)facts.st_size : 0;
}

aj_status aj_output_file_open(const aj_output_file* output, int* file) {
    *file = open(output->path.text, O_WRONLY | O_CREAT | O_NONBLOCK | O_CLOEXEC, 0666);
    return *file >= 0 ? AJ_OK : aj_write_failure();
}

aj_status aj_output_file_replace(const aj_output_file* output, int file, const aj_path* path) {
    const bool exists = aj_path_exists(&output->path);
    /* A rename would pass over a write protection that was set during the run. */
    if (exists && !is_writable(output->path.text) && errno != ENOENT)
        return aj_write_failure();
    /* Without this, a power cut soon after the rename could leave neither file. */
    if (aj_output_file_size(output) && fsync(file) != 0 && errno != EINVAL)
        return aj_write_failure();
    if ((!exists || make_alike(output, &output->path, file)) &&
        rename(path->text, output->path.text) == 0)
        return AJ_OK;
    int old = -1;
    AJ_TRY(aj_output_file_open(output, &old));
    const aj_status status = aj_copy_file(file, old);
    close(old);
    if (status == AJ_OK)
        unlink(path->text);
    return status;
}

static aj_status move_by_copying(const aj_output_file* output, int aside) {
    const int old = open(output->path.text, O_RDWR | O_CLOEXEC);
    if (old < 0)
        return aj_write_failure();
    aj_status status = aj_copy_file(old, aside);
    if (status == AJ_OK)
        status = aj_resize_file(old, 0);
    close(old);
    return status;
}

aj_status aj_output_file_move_aside(const aj_output_file* output, const aj_path* path) {
    if (!is_writable(output->path.text))
        return aj_write_failure();
    int file = create(path, 0600);
    if (file < 0)
        return aj_write_failure();
    aj_status status = AJ_OK;
    if (make_alike(output, &output->path, file) && rename(output->path.text, path->text) == 0) {
        close(file);
        file = create(&output->path, 0600);
        make_alike(output, path, file);
    } else if ((status = move_by_copying(output, file)) != AJ_OK) {
        unlink(path->text);
    }
    aj_close_file(&file);
    return status;
}
