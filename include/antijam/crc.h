#ifndef ANTIJAM_CRC_H
#define ANTIJAM_CRC_H

#include <antijam/types.h>

/* The CRC-32 of IEEE 802.3 and zlib. Start with crc = 0; pass the result back to continue. */
AJ_API uint32_t aj_crc32(uint32_t crc, const uint8_t* bytes, size_t count);

#endif
