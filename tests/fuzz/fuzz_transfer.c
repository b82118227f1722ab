/* The transfer's receiver, given descriptions with a good CRC and any content, frames whose tags
 * fit them, and plain noise. It must not verify what it cannot have, nor write without bound. */
#include "input.h"

#include "transfer/plan.h"

#include <sys/stat.h>
#include <unistd.h>

enum { MAX_BYTES = 1 << 20, LONGEST_FRAME = 80 };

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
        MUST(aj_transfer_receiver_take(receiver, &frame) == AJ_OK);
    }
}

static void take_step(aj_transfer_receiver* receiver, aj_description* description,
                      size_t frame_bytes, fuzz_input* input) {
    uint8_t bytes[LONGEST_FRAME] = {0};
    aj_transfer_frame frame = {.kind = AJ_KIND_DESCRIPTION, .bytes = bytes, .length = frame_bytes};
    switch (choose(input, 0, 3)) {
    case 0:
        *description = any_description(input);
        for (size_t piece = 0; piece < aj_description_pieces(frame_bytes); ++piece) {
            frame.tag = aj_description_write(description, piece, frame_bytes, bytes);
            MUST(aj_transfer_receiver_take(receiver, &frame) == AJ_OK);
        }
        break;
    case 1:
        frame.kind = (aj_frame_kind)choose(input, AJ_KIND_PACKET, AJ_KIND_REPAIR);
        frame.tag = (uint16_t)choose(input, 0, 0xffff);
        frame.sequence = (uint16_t)choose(input, 0, 0xffff);
        frame.length = choose(input, 0, 3) ? frame_bytes : (size_t)choose(input, 0, LONGEST_FRAME);
        bytes[0] = (uint8_t)choose(input, 0, 255);
        MUST(aj_transfer_receiver_take(receiver, &frame) == AJ_OK);
        break;
    default:
        take_symbols(receiver, description, frame, input);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    static FILE* files[2];
    fuzz_input input = {data, size};
    uint64_t piped = 0;
    const int output = empty_file(&files[0]);
    const aj_transfer_receiver_config config = {.file = choose(&input, 0, 1) ? output : -1,
                                                .scratch = empty_file(&files[1]),
                                                .max_bytes = MAX_BYTES,
                                                .on_bytes = count_bytes,
                                                .context = &piped};
    aj_transfer_receiver* receiver = NULL;
    MUST(aj_transfer_receiver_create(&config, &receiver) == AJ_OK);
    const size_t frame_bytes = (size_t)choose(&input, 1, LONGEST_FRAME);
    aj_description description = {0};
    while (input.left)
        take_step(receiver, &description, frame_bytes, &input);
    MUST(aj_transfer_receiver_finish(receiver) == AJ_OK);

    /* Every digest here is all zeros, which no bytes are known to have. */
    const aj_transfer_receiver_status status = aj_transfer_receiver_read_status(receiver);
    MUST(status.state != AJ_TRANSFER_VERIFIED);
    MUST(status.state != AJ_TRANSFER_INCOMPLETE ||
         status.bytes_received + status.bytes_missing == status.length);
    struct stat facts;
    MUST(fstat(output, &facts) == 0 && facts.st_size <= MAX_BYTES);
    MUST(piped <= (1 << 24) + 17 * (status.bytes_received + size * LONGEST_FRAME));
    aj_transfer_receiver_destroy(receiver);
    return 0;
}
