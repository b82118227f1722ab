/* Sets of byte offsets in a stream, and the ring that holds a stream's latest bytes. */
#ifndef AJ_MAC_TWO_WAY_RANGES_H
#define AJ_MAC_TWO_WAY_RANGES_H

#include <antijam/types.h>

enum { AJ_MAX_RANGES = 512 };

typedef struct {
    uint64_t start;
    uint64_t end; /* the first offset past it */
} aj_range;

/* In order, and no two touch. */
typedef struct {
    size_t count;
    aj_range items[AJ_MAX_RANGES];
} aj_ranges;

/* False, with nothing changed, if that takes a range too many. */
bool aj_ranges_add(aj_ranges* ranges, aj_range added);
void aj_ranges_drop_below(aj_ranges* ranges, uint64_t offset);

/* The first part of `within` that the set lacks. It is empty if there is none. */
aj_range aj_ranges_first_gap(const aj_ranges* ranges, aj_range within);

/* The number nearest to `near` whose lowest `bits` are those of `low`. */
static inline uint64_t aj_unwrap(uint64_t low, int bits, uint64_t near) {
    const uint64_t half = (uint64_t)1 << (bits - 1);
    return near - half + ((low - near + half) & (2 * half - 1));
}

typedef struct {
    uint8_t* bytes;
    size_t size; /* a power of two */
} aj_byte_ring;

void aj_byte_ring_write(const aj_byte_ring* ring, uint64_t position, const void* bytes,
                        size_t count);
void aj_byte_ring_read(const aj_byte_ring* ring, uint64_t position, void* bytes, size_t count);

/* In a stream, each packet follows its length: seven bits in a byte, the lowest first, and the top
 * bit set in all bytes but the last. Both functions return how many bytes that takes. */
enum { AJ_MAX_LENGTH_BYTES = 3 };
size_t aj_byte_ring_write_length(const aj_byte_ring* ring, uint64_t position, size_t length);
size_t aj_byte_ring_read_length(const aj_byte_ring* ring, uint64_t position, size_t* length);

#endif
