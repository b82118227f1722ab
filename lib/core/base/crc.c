#include <antijam/crc.h>

static uint32_t remainders[256];

__attribute__((constructor)) static void tabulate_remainders(void) {
    for (uint32_t byte = 0; byte < 256; ++byte) {
        uint32_t remainder = byte;
        for (int bit = 0; bit < 8; ++bit)
            remainder = (remainder >> 1) ^ ((remainder & 1) ? 0xedb88320U : 0);
        remainders[byte] = remainder;
    }
}

uint32_t aj_crc32(uint32_t crc, const uint8_t* bytes, size_t count) {
    crc = ~crc;
    for (size_t i = 0; i < count; ++i)
        crc = (crc >> 8) ^ remainders[(crc ^ bytes[i]) & 0xff];
    return ~crc;
}
