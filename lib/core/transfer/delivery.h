/* A receiver's output: a file with each byte at its offset, or bytes in order for a pipe. Offsets
 * here are the output's, which are the transfer's unless another came before it. */
#ifndef AJ_TRANSFER_DELIVERY_H
#define AJ_TRANSFER_DELIVERY_H

#include "transfer/segment.h"

/* What the numbers of plain packets show. Each has the number of its last frame, and the frames'
 * size is not known here. So a packet was lost if no size fits all the steps between them. */
typedef struct {
    uint8_t source_id;
    uint16_t sequence;
    size_t least_frame_bytes;
    size_t most_frame_bytes;
} aj_packet_numbers;

typedef struct {
    aj_transfer_receiver_config config;
    aj_output_file output;
    int file;      /* ours to close; -1 for a pipe, and until a named output is first written */
    aj_path older; /* where the file that had the output's name before this run was moved */
    uint64_t older_size;
    aj_packet_numbers numbers;
    bool has_packets; /* plain packets have been written */
    bool is_begun;    /* a transfer has been written to the output */
    bool is_broken;
    uint64_t position;       /* of the next byte to hand over */
    uint64_t reported_until; /* all earlier bytes have been written, or reported as missing */
    uint64_t bytes_given;
    uint64_t zeros_given;
    uint64_t bytes_received;
    uint64_t bytes_missing;
} aj_delivery;

aj_status aj_delivery_init(aj_delivery* delivery, const aj_transfer_receiver_config* config);
void aj_delivery_release(aj_delivery* delivery);

static inline bool aj_delivery_is_to_file(const aj_delivery* delivery) {
    return delivery->config.file >= 0 || aj_output_file_has_name(&delivery->output);
}

/* Tells the user, through on_notice. */
__attribute__((format(printf, 2, 3))) void aj_notify(const aj_delivery* delivery,
                                                     const char* format, ...);

/* Appends a plain packet to the output. */
aj_status aj_deliver_packet(aj_delivery* delivery, const aj_transfer_frame* packet);

/* Plain packets have no checksum. So they count as whole, and the older file is deleted, if they
 * are as long as that and their numbers show no gap. */
void aj_delivery_end_packets(aj_delivery* delivery);

/* Empties an output that is a file. A named one's bytes are kept as NAME.old. */
aj_status aj_delivery_start_over(aj_delivery* delivery);

/* Deletes the older file that the output replaced. Call it once the output is whole. */
void aj_delivery_drop_older(aj_delivery* delivery);

/* Writes what a segment has so far to a file, and reports nothing. */
aj_status aj_delivery_write_ahead(const aj_delivery* delivery, const aj_segment* segment,
                                  uint64_t offset);

/* Writes a segment's bytes at `offset`, and reports those that are missing or cannot be written.
 * With `is_placed` the bytes are in the output already, and are only counted. */
aj_status aj_deliver_segment(aj_delivery* delivery, const aj_segment* segment, uint64_t offset,
                             bool is_stream, bool is_placed);

#endif
