/* The receiver's half of hybrid ARQ, and the acknowledgements that come back. */
#include "mac/two_way/state.h"

#include "base/numeric.h"

/* With so small a share of its information, a block is only kept, since decoding it would waste
 * time. With less still, its soft bits are worth too little to count as a transmission. */
static const double HOPELESS_SHARE = 0.55;
static const double WORTHLESS_SHARE = 0.15;
/* Soft bits that have not helped by then may be wrong, as a jammer can make them. */
enum { DOUBTED_TRANSMISSIONS = 2, MAX_TRANSMISSIONS = 16 };

typedef struct {
    aj_block_name name;
    int index;
    unsigned redundancy_version;
    aj_soft_block* soft;
    bool is_first; /* from this sender, and with what the rate control expects to be known of it */
    bool is_decoded;
} wanted_block;

static bool is_empty(aj_range range) {
    return range.start == range.end;
}

/* Lists the blocks that hold anything new. */
static size_t list_blocks(aj_mac* mac, aj_role stream, const aj_mcs_header* header,
                          const aj_control* control, wanted_block* blocks) {
    const aj_inbox* inbox = &mac->inboxes[stream];
    const size_t capacity = aj_block_capacity(mac, header->block_size);
    size_t count = 0;
    int index = 0;
    for (const aj_run* run = control->runs; run < control->runs + control->run_count; ++run) {
        const uint64_t offset = aj_unwrap(run->offset, AJ_OFFSET_BITS, inbox->delivered);
        for (size_t done = 0; done < run->length && index < header->blocks;
             done += capacity, ++index) {
            const aj_block_name name = {
                stream,
                header->block_size,
                {offset + done, offset + aj_min(done + capacity, run->length)}};
            if (name.bytes.start > name.bytes.end ||
                is_empty(aj_inbox_first_gap(inbox, name.bytes)))
                continue;
            blocks[count] = (wanted_block){name, index, run->redundancy_version,
                                           .soft = aj_harq_pool_find(&mac->soft, &name)};
            /* No two may share a buffer, whatever a faulty peer lists. */
            count += !count || blocks[count - 1].name.bytes.end <= name.bytes.start;
        }
    }
    return count;
}

static void store(aj_mac* mac, const wanted_block* block, const uint8_t* bytes) {
    const aj_role stream = block->name.stream;
    aj_inbox* inbox = &mac->inboxes[stream];
    const uint64_t before = inbox->delivered;
    for (aj_range gap; !is_empty(gap = aj_inbox_first_gap(inbox, block->name.bytes));) {
        if (mac->role == AJ_RELAY && !aj_arq_has_room(&mac->arqs[stream]))
            break;
        if (!aj_inbox_store(inbox, gap, bytes + (gap.start - block->name.bytes.start)))
            break;
        if (mac->role == AJ_RELAY)
            aj_arq_add(&mac->arqs[stream], gap, aj_block_capacity(mac, block->name.size),
                       block->redundancy_version);
    }
    mac->bytes_arrived += inbox->delivered - before;
}

static void run_decoder(aj_mac* mac, aj_block_decoding* jobs, wanted_block* blocks,
                        const size_t* owners, size_t count) {
    if (!count)
        return;
    mac->options.decode(mac->options.context, jobs, count);
    for (size_t i = 0; i < count; ++i)
        if (jobs[i].bytes && aj_block_open(mac, &blocks[owners[i]].name, jobs[i].bytes)) {
            blocks[owners[i]].is_decoded = true;
            mac->counters.blocks_combined += jobs[i].soft != NULL;
            store(mac, &blocks[owners[i]], jobs[i].bytes);
        }
}

/* Most blocks decode at once, so a buffer is filled only after a failure. */
static void decode(aj_mac* mac, aj_role sender, wanted_block* blocks, size_t count, double share) {
    aj_block_decoding jobs[AJ_MAX_BLOCKS];
    size_t owners[AJ_MAX_BLOCKS] = {0}; /* the index of each job's block */
    size_t used = 0;
    for (wanted_block* block = blocks; block < blocks + count; ++block)
        if (block->soft || !(share < HOPELESS_SHARE)) {
            jobs[used] = (aj_block_decoding){block->index, block->redundancy_version,
                                             block->soft ? block->soft->llrs : NULL,
                                             .bytes = mac->heard_blocks[used]};
            owners[used++] = (size_t)(block - blocks);
        }
    run_decoder(mac, jobs, blocks, owners, used);
    used = 0;
    for (wanted_block* block = blocks; block < blocks + count; ++block) {
        if (block->is_decoded)
            continue;
        /* An earlier block of this burst may have taken its buffer. */
        block->soft = aj_harq_pool_find(&mac->soft, &block->name);
        aj_block_decoding job = {block->index, .redundancy_version = block->redundancy_version};
        if (block->soft) {
            if (block->soft->transmissions++ >= DOUBTED_TRANSMISSIONS && share > 1)
                job.bytes = mac->heard_blocks[used];
        } else if ((block->soft = aj_harq_pool_reserve(&mac->soft, &block->name))) {
            job.soft = block->soft->llrs;
        }
        if (block->soft) {
            block->soft->sender = sender;
            block->soft->share += share;
        }
        jobs[used] = job;
        owners[used] = (size_t)(block - blocks);
        used += job.bytes || job.soft;
    }
    run_decoder(mac, jobs, blocks, owners, used);
}

static void free_soft_blocks(aj_mac* mac) {
    for (aj_soft_block* each = mac->soft.blocks; each < mac->soft.blocks + mac->soft.count; ++each)
        if (each->transmissions &&
            (each->transmissions > MAX_TRANSMISSIONS ||
             is_empty(aj_inbox_first_gap(&mac->inboxes[each->name.stream], each->name.bytes))))
            each->transmissions = 0;
}

double aj_least_share(const aj_mac* mac, aj_role sender) {
    double least = INFINITY;
    for (const aj_soft_block* each = mac->soft.blocks; each < mac->soft.blocks + mac->soft.count;
         ++each)
        if (each->transmissions && each->sender == sender && each->share > WORTHLESS_SHARE)
            least = fmin(least, each->share);
    return isfinite(least) ? least : 0;
}

static void note_serial(aj_neighbour* sender, uint8_t serial, bool is_worth_keeping) {
    const uint8_t step = (uint8_t)(serial - sender->serial);
    sender->serials_heard =
        (uint8_t)((step < 8 ? sender->serials_heard << step : 0) | is_worth_keeping);
    sender->serial = serial;
    /* What was lost before a call went by older advice, and tells nothing of the present one. */
    if (step > 1 && step < 8 && !sender->has_called)
        aj_rate_control_miss(&sender->rates, step - 1);
    sender->has_called = false;
}

int aj_hear_blocks(aj_mac* mac, aj_role sender, aj_role stream, const aj_mcs_event* burst,
                   const aj_control* control, const aj_rate_sample* sample) {
    wanted_block blocks[AJ_MAX_BLOCKS + 1];
    const int mcs = burst->header.mcs;
    const double share = aj_information_share(mcs, aj_mcs_margin_db(&burst->channel, mcs));
    note_serial(&mac->neighbours[sender], control->serial, share > WORTHLESS_SHARE);
    const size_t count = list_blocks(mac, stream, &burst->header, control, blocks);
    for (wanted_block* block = blocks; block < blocks + count; ++block)
        block->is_first = sample->known_share > 0 ? block->soft && block->soft->sender != sender
                                                  : !block->soft && block->redundancy_version == 0;
    decode(mac, sender, blocks, count, share);
    free_soft_blocks(mac);

    size_t decoded = 0, first = 0, first_decoded = 0;
    for (const wanted_block* block = blocks; block < blocks + count; ++block) {
        decoded += block->is_decoded;
        first += block->is_first;
        first_decoded += block->is_first && block->is_decoded;
    }
    aj_rate_control_learn(&mac->neighbours[sender].rates, sample, mcs, first, first_decoded);
    mac->counters.blocks_decoded += decoded;
    /* What an end overhears on its way to the relay is not expected to decode. */
    if (mac->is_relayed == (sender == AJ_RELAY || mac->role == AJ_RELAY))
        mac->counters.blocks_failed += count - decoded;
    return (int)decoded;
}

void aj_hear_ack(aj_mac* mac, aj_role sender, aj_role stream, const aj_ack* ack, int64_t made_at) {
    aj_arq* arq = &mac->arqs[stream];
    if (mac->role == AJ_RELAY) {
        aj_inbox* inbox = &mac->inboxes[stream];
        const uint64_t delivered = aj_unwrap(ack->delivered, 32, inbox->delivered);
        if ((int64_t)(delivered - inbox->delivered) < 0)
            return;
        mac->session.acknowledged_at[stream] = mac->now;
        mac->is_far_end_full[stream] = ack->is_full;
        mac->bytes_arrived += delivered - inbox->delivered;
        aj_inbox_pass_ack(inbox, ack, delivered);
        aj_arq_release(arq, delivered, mac->now);
        aj_arq_acknowledge(arq, ack, delivered, made_at);
        return;
    }
    const uint64_t delivered = aj_unwrap(ack->delivered, 32, mac->outbox.delivered);
    if (delivered > mac->outbox.cut)
        return;
    if (delivered > mac->outbox.delivered) {
        aj_outbox_release(&mac->outbox, delivered);
        aj_arq_release(arq, delivered, mac->now);
    }
    if (sender == aj_next_hop(mac, mac->role)) {
        mac->outbox.is_held_back = ack->is_full;
        aj_arq_acknowledge(arq, ack, delivered, made_at);
    }
}
