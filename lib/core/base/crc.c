#include <antijam/crc.h>

#include <isa-l/crc.h>

uint32_t aj_crc32(uint32_t crc, const uint8_t* bytes, size_t count) {
    return count ? crc32_gzip_refl(crc, bytes, count) : crc;
}
