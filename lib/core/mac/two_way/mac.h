/* The MAC of a two-way link: one end, or the relay. It sees no sample and reads no clock.
 *
 * `now` is the time of the latest sample heard, and `air` the earliest at which a burst can start.
 * They differ by the node's latency. */
#ifndef AJ_MAC_TWO_WAY_MAC_H
#define AJ_MAC_TWO_WAY_MAC_H

#include "mac/two_way/control.h"
#include "phy/mcs_phy.h"

typedef struct {
    size_t window; /* bytes in flight; see aj_outbox_init() */
    size_t soft_buffers;
    int64_t report_delays[AJ_MCS_DEPTHS]; /* from a burst's end until it is reported */
    /* Decodes blocks of the burst that is being heard. */
    void (*decode)(void* context, aj_block_decoding* blocks, size_t count);
    void* context;
    /* A test starts the counters just before they wrap. A first tick of 0 is a random one. */
    uint64_t first_offset;
    uint64_t first_tick;
} aj_mac_options;

typedef struct aj_mac aj_mac;

/* The config must be valid. The MAC belongs to the pool. */
aj_status aj_mac_make(aj_pool* pool, const aj_transceiver_config* config,
                      const aj_mac_options* options, aj_mac** mac);

typedef struct {
    aj_mcs_header header;
    const uint8_t* control;
    aj_code_block blocks[AJ_MAX_BLOCKS];
    double power_db;
} aj_mac_burst;

/* Call it once for each AJ_TICK. Returns the burst that starts at `air`, or NULL. */
const aj_mac_burst* aj_mac_poll(aj_mac* mac, int64_t now, int64_t air);

/* Takes a header or a burst. True for a burst of this link, which `heard` then describes. */
bool aj_mac_hear(aj_mac* mac, const aj_mcs_event* event, aj_heard_burst* heard);
void aj_mac_hear_level(aj_mac* mac, aj_band_level level);

/* The channel to go to, or -1. The MAC sends nothing until it is told when the radio is there. */
int aj_mac_wanted_channel(const aj_mac* mac);
void aj_mac_note_retune(aj_mac* mac, int64_t ready_at);

bool aj_mac_has_room(const aj_mac* mac, size_t length);
bool aj_mac_send(aj_mac* mac, const uint8_t* bytes, size_t length, double deadline_s);
const uint8_t* aj_mac_receive(aj_mac* mac, size_t* length);
aj_transceiver_counters aj_mac_read_counters(const aj_mac* mac);
aj_transceiver_status aj_mac_read_status(const aj_mac* mac);

#endif
