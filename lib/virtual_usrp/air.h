/* The simulated air: a file that the processes of several virtual USRPs map together. It holds one
 * clock, and what each radio sends.
 *
 * The clock runs no faster than real time. It waits for the slowest receiver, and for a while for a
 * transmitter that is about to send, so a slow machine slows it down instead of losing samples. */
#ifndef ANTIJAM_VIRTUAL_USRP_AIR_H
#define ANTIJAM_VIRTUAL_USRP_AIR_H

#include "tunings.h"

#include <antijam/types.h>

#include <array>
#include <mutex>
#include <string>

namespace virtual_usrp {

constexpr size_t CHANNELS = 4;
constexpr size_t STATIONS = 8;
constexpr int64_t RING = 1 << 20;
constexpr double LONGEST_HOLD_S = 0.5;

/* One radio, as the others see it. Its samples count from the air's time zero, at its own rate. */
struct station {
    std::array<char, 32> name;
    uint64_t generation; /* changes whenever the settings below do; 0 while it cannot send */
    uint64_t tx_channels;
    double tx_rate;     /* by the air's clock, so with the radio's own error */
    tunings tx_tunings; /* also with the radio's error */
    double tx_gain_db;  /* on the scale of a B210 */
    double tx_bandwidth;
    bool sends_images;
    int64_t written_until; /* later samples are silence */

    bool is_reading;
    double reader_limit; /* the air's clock must not pass this time */
    double hold_until;   /* nor this time, until the wall clock reaches hold_expires */
    double hold_expires;

    std::array<std::array<aj_complex, RING>, CHANNELS> rings;
};

class air {
public:
    /* Takes a station, which is freed when the process ends, however it ends. */
    air(const std::string& path, const std::string& name);
    ~air();
    air(const air&) = delete;
    air& operator=(const air&) = delete;

    /* For std::lock_guard. All that follows needs the lock. */
    void lock();
    void unlock();

    /* Moves the clock on as far as it may go, and returns it in seconds. */
    double now();

    /* Keeps the air's clock from passing `time`, for up to `timeout_s` of wall time. */
    void hold(double time, double timeout_s = LONGEST_HOLD_S);

    /* Keeps the wall time since the last now() from advancing the air's clock. */
    void skip_wall_time();

    station& own() { return at(d_index); }
    station& at(size_t index);
    size_t own_index() const { return d_index; }
    uint64_t next_generation();

private:
    struct layout;
    void map(const std::string& path);
    void take_station(const std::string& name);
    bool is_taken(size_t index) const;

    std::mutex d_mutex;
    int d_file = -1;
    layout* d_shared = nullptr;
    size_t d_index = STATIONS;
};

double wall_seconds();
void pause_briefly();

} // namespace virtual_usrp

#endif
