#include "air.h"

#include <uhd/exception.hpp>

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <thread>

namespace virtual_usrp {

namespace {

constexpr uint64_t MAGIC = 0x34524941204a41; /* "AJ AIR4" */

bool is_of_earlier_release(uint64_t magic) {
    return magic == 0x31524941204a41 || magic == 0x32524941204a41 || magic == 0x33524941204a41;
}

/* Byte 0 of the file guards its content, and byte 1 + i says that station i is alive. The kernel
 * frees such locks when their holder dies. */
struct flock byte_lock(size_t byte, short type) {
    struct flock lock {};
    lock.l_type = type;
    lock.l_whence = SEEK_SET;
    lock.l_start = static_cast<off_t>(byte);
    lock.l_len = 1;
    return lock;
}

bool set_lock(int file, size_t byte, short type, int command) {
    struct flock lock = byte_lock(byte, type);
    while (fcntl(file, command, &lock) != 0)
        if (errno != EINTR)
            return false;
    return true;
}

uhd::runtime_error failure(const std::string& path, const std::string& cause) {
    return {"air=" + path + " cannot be used: " + cause};
}

} // namespace

struct air::layout {
    uint64_t magic;
    uint64_t generation;
    double now;
    double wall_at_now;
    std::array<station, STATIONS> stations;
};

double wall_seconds() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
        .count();
}

void pause_briefly() {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

air::air(const std::string& path, const std::string& name)
    : d_file(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600)) {
    if (d_file < 0)
        throw failure(path, std::strerror(errno));
    try {
        const std::lock_guard guard(*this);
        map(path);
        take_station(name);
    } catch (...) {
        if (d_shared)
            munmap(d_shared, sizeof(layout));
        close(d_file);
        throw;
    }
}

air::~air() {
    munmap(d_shared, sizeof(layout));
    close(d_file);
}

void air::map(const std::string& path) {
    struct stat status {};
    fstat(d_file, &status);
    uint64_t magic = 0;
    if (pread(d_file, &magic, sizeof magic, 0) < 0)
        throw failure(path, std::strerror(errno));
    bool is_in_use = false;
    for (size_t index = 0; index < STATIONS; ++index)
        is_in_use |= is_taken(index);
    if (is_of_earlier_release(magic) && is_in_use)
        throw failure(path, "radios of an earlier release are on it");
    const bool is_new = status.st_size == 0 || is_of_earlier_release(magic);
    if (!is_new && (status.st_size != sizeof(layout) || magic != MAGIC))
        throw failure(path, "it is some other file");
    if (is_new && (ftruncate(d_file, 0) != 0 || ftruncate(d_file, sizeof(layout)) != 0))
        throw failure(path, std::strerror(errno));
    void* memory = mmap(nullptr, sizeof(layout), PROT_READ | PROT_WRITE, MAP_SHARED, d_file, 0);
    if (memory == MAP_FAILED)
        throw failure(path, std::strerror(errno));
    d_shared = static_cast<layout*>(memory);
    d_shared->magic = MAGIC;
}

bool air::is_taken(size_t index) const {
    struct flock lock = byte_lock(1 + index, F_WRLCK);
    return index == d_index || (fcntl(d_file, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK);
}

void air::take_station(const std::string& name) {
    /* Reuse the station that was set up longest ago, since a radio that has just closed may still
     * have samples in flight. */
    size_t chosen = STATIONS;
    bool is_alone = true;
    for (size_t index = 0; index < STATIONS; ++index) {
        is_alone &= !is_taken(index);
        if (is_taken(index) && name == at(index).name.data())
            throw uhd::runtime_error("a virtual USRP with name=" + name +
                                     " is already on this air");
        if (!is_taken(index) &&
            (chosen == STATIONS || at(index).generation < at(chosen).generation))
            chosen = index;
    }
    if (chosen == STATIONS || !set_lock(d_file, 1 + chosen, F_WRLCK, F_OFD_SETLK))
        throw uhd::runtime_error("one air holds 1 to " + std::to_string(STATIONS) +
                                 " virtual USRPs");
    if (is_alone)
        d_shared->wall_at_now = wall_seconds();
    d_index = chosen;
    station& self = own();
    self.name.fill('\0');
    name.copy(self.name.data(), self.name.size() - 1);
    self.generation = 0;
    self.is_reading = false;
    self.hold_until = self.hold_expires = 0;
}

void air::lock() {
    d_mutex.lock();
    set_lock(d_file, 0, F_WRLCK, F_OFD_SETLKW);
}

void air::unlock() {
    set_lock(d_file, 0, F_UNLCK, F_OFD_SETLK);
    d_mutex.unlock();
}

station& air::at(size_t index) {
    return d_shared->stations.at(index);
}

uint64_t air::next_generation() {
    return ++d_shared->generation;
}

double air::now() {
    const double wall = wall_seconds();
    double time = d_shared->now + std::max(wall - d_shared->wall_at_now, 0.0);
    for (size_t index = 0; index < STATIONS; ++index) {
        const station& radio = at(index);
        double limit = radio.is_reading ? radio.reader_limit : time;
        if (wall < radio.hold_expires)
            limit = std::min(limit, radio.hold_until);
        if (limit < time && is_taken(index))
            time = limit;
    }
    d_shared->now = std::max(d_shared->now, time);
    d_shared->wall_at_now = wall;
    return d_shared->now;
}

void air::skip_wall_time() {
    d_shared->wall_at_now = wall_seconds();
}

void air::hold(double time, double timeout_s) {
    own().hold_until = std::max(own().hold_until, time);
    own().hold_expires = wall_seconds() + std::min(timeout_s, LONGEST_HOLD_S);
}

} // namespace virtual_usrp
