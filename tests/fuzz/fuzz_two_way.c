/* Control messages of the two-way link, from a node that has the key but may say anything. Three
 * true nodes talk over a perfect channel, and the fuzzer changes their messages before the seal. */
#include "input.h"

#include "mac/two_way/state.h"

enum { STEP = 3 * AJ_TICK, STEPS = 2000, MAX_WAITING = 16 };

typedef struct {
    aj_role sender;
    aj_mcs_event event;
    uint8_t control[AJ_MAX_CONTROL_BYTES];
    uint8_t blocks[AJ_MAX_BLOCKS][AJ_MAX_BLOCK_BITS / 8];
} waiting_burst;

static waiting_burst waiting[MAX_WAITING];
static const waiting_burst* heard;
static int failing; /* every block whose index is a multiple of this, unless it is 0 */

static void decode(void* context, aj_block_decoding* blocks, size_t count) {
    (void)context;
    const aj_mcs_header* header = &heard->event.header;
    for (aj_block_decoding* block = blocks; block < blocks + count; ++block) {
        MUST(block->index >= AJ_CONTROL_BLOCK && block->index < header->blocks);
        for (const aj_block_decoding* other = blocks; other < block; ++other)
            MUST(!block->soft || other->soft != block->soft);
        if (block->index == AJ_CONTROL_BLOCK) {
            memcpy(block->bytes, heard->control, aj_block_bits(header->control - 1) / 8);
        } else if (block->bytes) {
            memcpy(block->bytes, heard->blocks[block->index],
                   aj_block_bits(header->block_size) / 8);
            block->bytes[0] ^= failing && block->index % failing == 0;
        }
    }
}

static void read_and_write_agree(fuzz_input* input) {
    const aj_role sender = (aj_role)choose(input, 0, AJ_ROLES - 1);
    aj_control control;
    uint8_t first[1024], second[1024];
    if (!aj_control_read(input->bytes, input->left, sender, &control))
        return;
    const size_t length = aj_control_write(&control, sender, first, sizeof first);
    MUST(length <= input->left && aj_control_read(first, length, sender, &control));
    MUST(aj_control_write(&control, sender, second, sizeof second) == length);
    MUST(memcmp(first, second, sizeof first) == 0);
}

/* Opens the message as one that already knows its sender, flips bits, and seals it again. */
static void tamper(fuzz_input* input, const aj_mac* sender, waiting_burst* burst) {
    const aj_credentials* own = &sender->credentials;
    aj_mcs_header* header = &burst->event.header;
    const int64_t start = burst->event.start;
    aj_handshake known = {true, own->identity, own->control_key,
                          own->first_tick + (uint64_t)(start / AJ_TICK) - 1, start - AJ_TICK};
    aj_envelope envelope;
    MUST(aj_envelope_open(own, &known, own->role, header, start, burst->control, &envelope) ==
         AJ_ACCEPTED);
    uint8_t bytes[1024];
    const int bits = 8 * (int)aj_control_write(&envelope.control, own->role, bytes, sizeof bytes);
    for (int flips = choose(input, 1, 4); flips--;) {
        const int bit = choose(input, 0, bits + 15);
        bytes[bit / 8] ^= (uint8_t)(choose(input, 1, 255) >> bit % 8);
    }
    aj_control_read(bytes, sizeof bytes, own->role, &envelope.control);
    envelope.attenuation = (uint8_t)choose(input, 0, AJ_MAX_ATTENUATION);
    header->control = AJ_MAX_CONTROL_SIZE + 1;
    if (choose(input, 0, 7) == 7)
        header->destination = (uint8_t)choose(input, 0, 4);
    aj_envelope_seal(own, &envelope, start, header, burst->control);
}

static void transmit(fuzz_input* input, const aj_mac* sender, const aj_mac_burst* burst,
                     int64_t air) {
    const int64_t length = (int64_t)aj_mcs_burst_length(&burst->header);
    MUST(length > 0);
    waiting_burst* place = waiting;
    while (place->event.end && place < waiting + MAX_WAITING - 1)
        ++place;
    const int fate = choose(input, 0, 7);
    const float level_db = fate == 1   ? any_float(input)
                           : fate == 2 ? (float)choose(input, -40, 40)
                                       : 20;
    place->sender = sender->role;
    place->event =
        (aj_mcs_event){AJ_HEARD_BURST, burst->header, air, air + length,
                       .channel = {{level_db, level_db, level_db, level_db}, level_db - 9, 0}};
    memcpy(place->control, burst->control, AJ_MAX_CONTROL_BYTES);
    for (size_t i = 0; i < burst->header.blocks; ++i)
        memcpy(place->blocks[i], burst->blocks[i].bytes, AJ_MAX_BLOCK_BITS / 8);
    if (fate == 3)
        place->event.end = 0;
    if (fate == 4)
        failing = choose(input, 0, 3);
    if (fate >= 6)
        tamper(input, sender, place);
}

static void run_link(fuzz_input* input) {
    aj_pool pool = {0};
    aj_mac* macs[AJ_ROLES];
    const bool are_ends_apart = choose(input, 0, 1);
    const aj_mac_options options = {1 << 18, 8, {256, 256, 256, 256, 256}, .decode = decode};
    aj_transceiver_config config = {.relay = 3,
                                    .sample_rate = 1e6,
                                    .tx_antennas = 2,
                                    .receiver.rx_antennas = 2,
                                    .channels = choose(input, 1, 3),
                                    .seed = 1};
    for (int role = 0; role < AJ_ROLES; ++role) {
        config.address = role + 1;
        config.peer = 2 - role;
        config.relay_for[0] = role == AJ_RELAY ? 1 : AJ_NO_ADDRESS;
        config.relay_for[1] = role == AJ_RELAY ? 2 : AJ_NO_ADDRESS;
        MUST(aj_mac_make(&pool, &config, &options, &macs[role]) == AJ_OK);
    }
    for (size_t i = 0; i < MAX_WAITING; ++i)
        waiting[i].event.end = failing = 0;
    static const uint8_t packet[700];
    for (int64_t now = 0; now < (int64_t)STEPS * STEP; now += STEP)
        for (aj_role role = 0; role < AJ_ROLES; ++role) {
            for (waiting_burst* each = waiting; each < waiting + MAX_WAITING; ++each) {
                aj_heard_burst report;
                heard = each;
                if (!each->event.end || each->event.end > now)
                    continue;
                if (!are_ends_apart || role == AJ_RELAY || each->sender == AJ_RELAY)
                    aj_mac_hear(macs[role], &each->event, &report);
                each->event.end *= role < AJ_RELAY;
            }
            size_t length = 0;
            while (aj_mac_receive(macs[role], &length))
                MUST(length <= AJ_MAX_PACKET_BYTES);
            if (now % (16 * STEP) == 0)
                aj_mac_send(macs[role], packet, sizeof packet, 0);
            MUST(aj_mac_wanted_channel(macs[role]) < config.channels);
            if (aj_mac_wanted_channel(macs[role]) >= 0)
                aj_mac_note_retune(macs[role], now);
            const aj_mac_burst* burst = aj_mac_poll(macs[role], now, now);
            if (burst)
                transmit(input, macs[role], burst, now);
        }
    aj_pool_free(&pool);
}

int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
    fuzz_input input = {bytes, size};
    if (choose(&input, 0, 1))
        run_link(&input);
    else
        read_and_write_agree(&input);
    return 0;
}
