/* The transfer's receiver, given descriptions with a good CRC and any content, frames whose tags
 * fit them, and plain noise; and over several runs, with its record damaged between them. It must
 * not verify what it cannot have, nor write without bound. */
#include "input.h"

#include "transfer/plan.h"

#include <dirent.h>
#include <fcntl.h>
#include <sodium.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_BYTES = 1 << 20, LONGEST_FRAME = 80, LONGEST_TRUE = 1 << 12 };

static const uint8_t zeros[LONGEST_TRUE];

static int empty_file(FILE** kept) {
    *kept = *kept ? *kept : tmpfile();
    MUST(*kept && ftruncate(fileno(*kept), 0) == 0);
    return fileno(*kept);
}

static bool count_bytes(void* context, const uint8_t* bytes, size_t count) {
    MUST(bytes || !count);
    *(uint64_t*)context += count;
    return true;
}

/* Streams that follow each other may together pass max_bytes. */
static bool is_allowed(aj_status status) {
    return status == AJ_OK || strstr(aj_last_error(), "too large");
}

static uint64_t any_size(fuzz_input* input) {
    return (uint64_t)choose(input, 0, 255) << choose(input, 0, 3) * choose(input, 0, 10);
}

static aj_description any_description(fuzz_input* input) {
    const int flags = choose(input, 0, 15) ^ 2;
    aj_description made = {.is_stream = flags & 1, .is_last = flags & 2, .stream_id = flags >> 2};
    made.offset = made.is_stream ? any_size(input) : 0;
    made.length = any_size(input);
    made.repair_frames = (uint32_t)any_size(input);
    made.epoch = (uint16_t)(choose(input, 0, 7) ? 0 : any_size(input));
    /* Symbols are all zeros, so this digest can match. No known bytes match the digest used
     * otherwise. */
    if (made.length <= LONGEST_TRUE && choose(input, 0, 1))
        crypto_hash_sha256(made.digest, zeros, made.length);
    return made;
}

static void take_symbols(aj_transfer_receiver* receiver, const aj_description* description,
                         aj_transfer_frame frame, fuzz_input* input) {
    aj_plan plan;
    if (!aj_plan_make(&plan, description->length, frame.length, description->repair_frames))
        return;
    const uint64_t key = aj_description_key(description);
    uint32_t symbol = (uint32_t)(any_size(input) % plan.symbols);
    for (int left = choose(input, 1, 256); left && symbol < plan.symbols; --left, ++symbol) {
        frame.kind = symbol < plan.data_frames ? AJ_KIND_DATA : AJ_KIND_REPAIR;
        frame.sequence = (uint16_t)aj_plan_place_of(&plan, symbol);
        frame.tag = aj_symbol_tag(key, symbol);
        MUST(is_allowed(aj_transfer_receiver_take(receiver, &frame)));
    }
}

static void take_step(aj_transfer_receiver* receiver, aj_description* description,
                      size_t frame_bytes, fuzz_input* input) {
    uint8_t bytes[LONGEST_FRAME] = {0};
    aj_transfer_frame frame = {.kind = AJ_KIND_DESCRIPTION, .bytes = bytes, .length = frame_bytes};
    switch (choose(input, 0, 3)) {
    case 0:
        if (choose(input, 0, 3))
            *description = any_description(input);
        else
            description->repair_frames = (uint32_t)any_size(input);
        for (size_t piece = 0; piece < aj_description_pieces(frame_bytes); ++piece) {
            frame.tag = aj_description_write(description, piece, frame_bytes, bytes);
            MUST(is_allowed(aj_transfer_receiver_take(receiver, &frame)));
        }
        break;
    case 1:
        frame.kind = (aj_frame_kind)choose(input, AJ_KIND_PACKET, AJ_KIND_REPAIR);
        frame.tag = (uint16_t)choose(input, 0, 0xffff);
        frame.sequence = (uint16_t)choose(input, 0, 0xffff);
        frame.length = choose(input, 0, 3) ? frame_bytes : (size_t)choose(input, 0, LONGEST_FRAME);
        bytes[0] = (uint8_t)choose(input, 0, 255);
        MUST(is_allowed(aj_transfer_receiver_take(receiver, &frame)));
        break;
    default:
        take_symbols(receiver, description, frame, input);
    }
}

/* The working folder is the fuzzer's own. */
static void empty_folder(void) {
    MUST(mkdir("received", 0700) == 0 || access("received", W_OK) == 0);
    DIR* folder = opendir("received");
    MUST(folder);
    for (const struct dirent* entry; (entry = readdir(folder));)
        unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
}

static void damage_record(fuzz_input* input) {
    const int record = open("received/copy.resume", O_WRONLY);
    const uint8_t byte = (uint8_t)choose(input, 0, 255);
    MUST(record < 0 || (pwrite(record, &byte, 1, choose(input, 0, 255)) == 1 && !close(record)));
}

static void check_output(const aj_transfer_receiver_status* status, int output) {
    struct stat facts;
    MUST(fstat(output, &facts) == 0 && facts.st_size <= MAX_BYTES);
    if (status->state != AJ_TRANSFER_VERIFIED)
        return;
    MUST((uint64_t)facts.st_size == status->length);
    uint8_t bytes[LONGEST_TRUE];
    for (ssize_t got, at = 0; (got = pread(output, bytes, sizeof bytes, at)) > 0; at += got)
        MUST(memcmp(bytes, zeros, (size_t)got) == 0);
}

/* One receiver's life, which may end without aj_transfer_receiver_finish. */
static void run(aj_transfer_receiver_config config, aj_description* description,
                fuzz_input* input) {
    const size_t size = input->left;
    uint64_t piped = 0;
    config.context = &piped;
    aj_transfer_receiver* receiver = NULL;
    MUST(aj_transfer_receiver_create(&config, &receiver) == AJ_OK);
    size_t frame_bytes = (size_t)choose(input, 1, LONGEST_FRAME);
    int choice = 0;
    while (input->left && (choice = choose(input, 0, 31)) < 30)
        if (choice == 29)
            frame_bytes = (size_t)choose(input, 1, LONGEST_FRAME);
        else if (choice == 28)
            MUST(is_allowed(aj_transfer_receiver_flush(receiver)));
        else
            take_step(receiver, description, frame_bytes, input);
    if (choice != 31) {
        MUST(is_allowed(aj_transfer_receiver_finish(receiver)));
        const aj_transfer_receiver_status status = aj_transfer_receiver_read_status(receiver);
        MUST(status.state != AJ_TRANSFER_VERIFIED ||
             (!sodium_is_zero(status.digest, AJ_DIGEST_BYTES) && !status.bytes_missing &&
              !status.restarts));
        MUST(status.state != AJ_TRANSFER_INCOMPLETE ||
             status.bytes_received + status.bytes_missing == status.length);
        MUST(piped <= (1 << 24) + 17 * (status.bytes_received + size * LONGEST_FRAME));
        const int named = config.path ? open(config.path, O_RDONLY) : -1;
        if (named >= 0 || config.file >= 0)
            check_output(&status, config.path ? named : config.file);
        MUST(named < 0 || close(named) == 0);
    }
    aj_transfer_receiver_destroy(receiver);
}

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    static FILE* files[2];
    fuzz_input input = {data, size};
    const int output = choose(&input, 0, 2);
    aj_description description = {0};
    empty_folder();
    while (input.left) {
        run((aj_transfer_receiver_config){.file = output == 1 ? empty_file(&files[0]) : -1,
                                          .scratch = empty_file(&files[1]),
                                          .max_bytes = MAX_BYTES,
                                          .on_bytes = count_bytes,
                                          .path = output == 2 ? "received/copy" : NULL},
            &description, &input);
        if (choose(&input, 0, 1))
            damage_record(&input);
    }
    return 0;
}
