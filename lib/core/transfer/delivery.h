/* A receiver's output: a file with each byte at its offset, or bytes in order for a pipe. */
#ifndef AJ_TRANSFER_DELIVERY_H
#define AJ_TRANSFER_DELIVERY_H

#include "transfer/segment_decoder.h"

enum { AJ_DELIVERY_CHUNK = 1 << 16 };

typedef struct {
    aj_transfer_receiver_config config;
    uint64_t position; /* in the transfer, of the next byte to hand over */
    uint64_t bytes_given;
    uint64_t zeros_given;
    uint64_t bytes_missing;
    uint8_t chunk[AJ_DELIVERY_CHUNK];
} aj_delivery;

/* A plain packet follows whatever came before. */
aj_status aj_deliver_packet(aj_delivery* delivery, const uint8_t* bytes, size_t length);

/* Empties a file for a new transfer. *is_clean is false if a pipe has had other bytes. */
aj_status aj_delivery_start_over(aj_delivery* delivery, bool* is_clean);

/* Where a segment's data and repair frames are kept while it is gathered. */
aj_status aj_delivery_regions(const aj_delivery* delivery, const aj_description* description,
                              aj_file_region* data, aj_file_region* repair);

aj_status aj_delivery_verify(aj_delivery* delivery, const aj_segment_decoder* decoder,
                             const uint8_t* digest, bool* is_right);

/* Hands over what a segment has, and reports what is missing up to its end. */
aj_status aj_deliver_segment(aj_delivery* delivery, const aj_segment_decoder* decoder,
                             const aj_description* description, uint64_t reported_until);

#endif
