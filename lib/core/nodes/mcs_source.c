/* The source of a one-way link in burst format 3, and what both ends know of that link. */
#include "base/numeric.h"
#include "mac/packet_stream.h"
#include "nodes/source.h"

aj_mcs_link aj_mcs_link_defaults(void) {
    return (aj_mcs_link){AJ_DEFAULT(mcs), AJ_DEFAULT(tx_antennas), AJ_DEFAULT(guard),
                         AJ_DEFAULT(sample_rate)};
}

aj_status aj_mcs_link_check(const aj_mcs_link* link) {
    AJ_REQUIRE(link);
    AJ_TRY(aj_check_setting("tx_antennas", link->tx_antennas));
    AJ_TRY(aj_check_setting("mcs", link->mcs));
    const int count = aj_mcs_count(link->tx_antennas, 2);
    if (link->mcs >= count)
        return AJ_FAIL(AJ_ERROR_ARGUMENT,
                       "mcs must be from 0 to %d with one transmit antenna, not %d", count - 1,
                       link->mcs);
    AJ_TRY(aj_check_setting("guard", link->guard));
    return aj_check_setting("sample_rate", link->sample_rate);
}

aj_mcs_link_shape aj_mcs_link_read_shape(const aj_mcs_link* link) {
    const aj_mcs* scheme = aj_mcs_of(link->mcs);
    const aj_mcs_header header = {.mcs = (uint8_t)link->mcs,
                                  .block_size = (uint8_t)scheme->block_size,
                                  .blocks = (uint8_t)scheme->blocks};
    const size_t length = aj_mcs_burst_length(&header);
    const size_t frame_bytes =
        aj_filling_length(aj_mcs_frame_format(scheme->block_size, &link->key).capacity);
    return (aj_mcs_link_shape){header.blocks, frame_bytes, length,
                               (double)(8 * frame_bytes * header.blocks) /
                                   (double)(length + (size_t)link->guard)};
}

static void take_scheme(aj_source* self) {
    const aj_mcs_link_shape shape = aj_mcs_link_read_shape(&self->link);
    self->frames = aj_mcs_frame_format(aj_mcs_of(self->link.mcs)->block_size, &self->link.key);
    self->shape.frame_bytes = shape.frame_bytes;
    self->shape.burst_length = shape.burst_length;
    self->shape.cycle = shape.burst_length + (size_t)self->link.guard;
    self->shape.burst_frames = shape.frames;
    aj_packet_queue_set_pace(&self->queue, &self->frames,
                             (double)self->shape.cycle / (double)shape.frames /
                                 self->link.sample_rate);
}

static aj_status setup(aj_source* self, const aj_mcs_link* link, const aj_source_config* config) {
    AJ_TRY(aj_mcs_link_check(link));
    AJ_TRY(aj_source_setup_queue(self, config, &link->key));
    AJ_TRY(aj_check_setting("amplitude", config->amplitude));
    self->link = *link;
    self->shape =
        (aj_source_shape){(size_t)link->tx_antennas, .max_queue_bytes = self->queue.max_bytes,
                          link->sample_rate, config->amplitude};
    take_scheme(self);
    self->blocks = AJ_TAKE(&self->pool, uint8_t, AJ_MAX_BLOCKS * AJ_MAX_BLOCK_BITS / 8);
    return aj_mcs_transmitter_make(&self->pool, self->shape.antennas, &link->key,
                                   &self->mcs_transmitter);
}

aj_status aj_mcs_source_create(const aj_mcs_link* link, const aj_source_config* config,
                               aj_source** source) {
    AJ_CREATE(aj_source, source, setup(self, link, config));
}

aj_status aj_mcs_source_set_scheme(aj_source* source, int mcs) {
    if (!source->mcs_transmitter)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "source must be one of burst format 3");
    if (source->queue.transfer_frames && mcs != source->link.mcs)
        return AJ_FAIL(AJ_ERROR_ARGUMENT, "mcs cannot change while frames of a transfer wait");
    aj_mcs_link link = source->link;
    link.mcs = mcs;
    const aj_status status = aj_mcs_link_check(&link);
    aj_key_wipe(&link.key);
    AJ_TRY(status);
    source->link.mcs = mcs;
    take_scheme(source);
    return AJ_OK;
}

/* The scheme's own, or the smallest that holds all that waits. */
static int block_size_for(const aj_source* self) {
    const int usual = aj_mcs_of(self->link.mcs)->block_size;
    const size_t overhead = self->frames.k / 8 - self->frames.capacity + AJ_PACKET_CHECK_BYTES;
    int size = self->queue.transfer_frames ? usual : 0;
    while (size < usual &&
           aj_packet_queue_frames(&self->queue, aj_block_bits(size) / 8 - overhead) > 1)
        ++size;
    return size;
}

size_t aj_source_begin_mcs_burst(aj_source* source) {
    if (!source->queue.oldest)
        return 0;
    aj_mcs_header header = {AJ_BURST_ONE_WAY, .destination = AJ_ANY_ADDRESS,
                            (uint8_t)source->link.mcs, (uint8_t)block_size_for(source)};
    aj_frame_format format = aj_mcs_frame_format(header.block_size, &source->link.key);
    aj_code_block blocks[AJ_MAX_BLOCKS];
    for (; header.blocks < source->shape.burst_frames; ++header.blocks) {
        uint8_t* bytes = source->blocks + header.blocks * format.k / 8;
        aj_header frame;
        uint64_t session = 0;
        if (!aj_packet_queue_next_block(&source->queue, &format, header.blocks > 0, &frame,
                                        &session, bytes))
            break;
        blocks[header.blocks] = (aj_code_block){bytes, 0};
        if (header.blocks == 0) {
            header.source = frame.source_id;
            header.number = (uint32_t)session << 24 | aj_frame_counter(&frame);
        }
    }
    aj_key_wipe(&format.key);
    return aj_mcs_transmitter_begin(source->mcs_transmitter, &header, NULL, blocks,
                                    source->shape.amplitude);
}
