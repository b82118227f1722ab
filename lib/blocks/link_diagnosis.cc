#include <gnuradio/antijam/link_diagnosis.h>

#include <spdlog/fmt/fmt.h>

#include <algorithm>

namespace gr::antijam {

namespace {

constexpr size_t LOGGED_SUSPECTS = 5;

} // namespace

/* Each list of suspects begins with the settings that are changed most often. */
link_diagnosis::link_diagnosis(const aj_link& link, const aj_receiver_config& config)
    : d_monitor(create(aj_link_monitor_create, aj_link_monitor_destroy, &link, &config)),
      d_of_header{"sample_rate", "key", "link", "fft_size", "carriers", "prefix", "tx_antennas"},
      d_of_payload{"modulation", "k",           "rate", "code",        "pilot_interval", "link",
                   "relays",     "interleaver", "seed", "tx_antennas", "carriers",       "prefix"},
      d_relay_delay(link.slots.relay_delay) {
    /* A keyed header is spread over the burst, so its places depend on the burst's length. */
    if (link.waveform.key.is_set)
        d_of_header.insert(std::find(d_of_header.begin(), d_of_header.end(), "fft_size"),
                           {"modulation", "k", "rate", "code", "relays", "pilot_interval"});
}

link_diagnosis::link_diagnosis(const aj_ffh_link& link, const aj_receiver_config& config)
    : d_monitor(create(aj_ffh_link_monitor_create, aj_link_monitor_destroy, &link, &config)),
      d_of_header{"sample_rate", "key",   "link",        "m",    "hops",    "bands",
                  "hop_rate_hz", "outer", "frame_bytes", "seed", "codebook"},
      d_of_payload{"frame_bytes", "stages", "outer", "codebook", "precoder_memory"} {}

link_diagnosis::link_diagnosis(const aj_mcs_link& link, const aj_receiver_config& config)
    : d_monitor(create(aj_mcs_link_monitor_create, aj_link_monitor_destroy, &link, &config)),
      d_of_header{"sample_rate", "key", "link"}, d_of_payload{"mcs", "rx_antennas"} {}

symptom link_diagnosis::describe(unsigned bit, const aj_diagnosis& diagnosis) const {
    const bool lasts = diagnosis.lasting & bit;
    switch (bit) {
    case AJ_SYMPTOM_NO_SIGNAL:
        return {"no-signal",
                "no burst stands out from the noise or the jammer. If the sender is running, check "
                "the cables, the frequency and the gains. Weak bursts with other settings look "
                "the same",
                d_of_header, lasts};
    case AJ_SYMPTOM_CLIPPING:
        return {"clipping",
                "the samples are clipped. Lower the receiver's gain or the sender's",
                {"rx_gain_db"},
                lasts};
    case AJ_SYMPTOM_FREQUENCY_OFFSET:
        return {"frequency-offset",
                fmt::format("bursts are {:.0f} Hz off, beyond the search. That figure is right "
                            "only if the sample rate is",
                            diagnosis.cfo_hz),
                {"max_cfo_hz", "sample_rate"},
                lasts};
    case AJ_SYMPTOM_MIRRORED_SPECTRUM:
        return {"mirrored-spectrum",
                "bursts arrive with their spectrum mirrored, so I and Q are swapped on the way",
                {"swap_iq"},
                lasts};
    case AJ_SYMPTOM_UNREADABLE_BURSTS:
        return {"unreadable-bursts", "bursts or pulses are on the air, but no header can be read",
                d_of_header, lasts};
    case AJ_SYMPTOM_NO_PAYLOADS:
        return {"no-payloads",
                "headers arrive, but no payload decodes. Either the signal is too weak, or the "
                "sender has other settings",
                d_of_payload, lasts};
    case AJ_SYMPTOM_FOREIGN_BURSTS:
        return {"foreign-bursts", "bursts of another length, slot or format version arrive",
                d_of_payload, lasts};
    default:
        return {"mistimed-relay",
                fmt::format("a relay answers after about {} cycles, but this node expects {}. The "
                            "blocks' default is 1 and the commands' is 30",
                            d_heard_relay_delay, d_relay_delay),
                {"relay_delay", "guard"},
                lasts};
    }
}

std::vector<symptom> link_diagnosis::symptoms() const {
    const aj_diagnosis diagnosis = aj_link_monitor_read(d_monitor.get());
    std::vector<symptom> found;
    for (unsigned bit = 1; bit <= diagnosis.symptoms; bit *= 2)
        if (diagnosis.symptoms & bit)
            found.push_back(describe(bit, diagnosis));
    return found;
}

void link_diagnosis::log(unsigned bits, bool had_frames, gr::logger& logger) {
    for (unsigned bit = 1; bit <= bits; bit *= 2) {
        if (!(bits & bit & ~d_logged))
            continue;
        symptom found = describe(bit, aj_link_monitor_read(d_monitor.get()));
        if (had_frames && bit & (AJ_SYMPTOM_NO_SIGNAL | AJ_SYMPTOM_NO_PAYLOADS)) {
            logger.warn("{}: frames came before, and now none do. The sender may have stopped or "
                        "changed its settings, or a jammer hides it. Is the canceller on?",
                        found.name);
            continue;
        }
        found.suspects.resize(std::min(found.suspects.size(), LOGGED_SUSPECTS));
        std::string suspects;
        for (const std::string& name : found.suspects)
            suspects +=
                (suspects.empty() ? "" : ", ") + (name == "link"         ? "the kind of link"
                                                  : name == "rx_gain_db" ? "the radio's gain"
                                                                         : name);
        logger.warn("{}: {}. Suspects: {}", found.name, found.text, suspects);
    }
    d_logged |= bits;
}

void link_diagnosis::watch(const aj_complex* const* in, size_t count,
                           const aj_link_evidence& evidence, int64_t heard_relay_delay,
                           gr::logger& logger) {
    d_heard_relay_delay = heard_relay_delay;
    aj_link_monitor_watch(d_monitor.get(), in, count, evidence);
    log(aj_link_monitor_read(d_monitor.get()).lasting, evidence.good_frames > 0, logger);
}

void link_diagnosis::conclude(const aj_link_evidence& evidence, gr::logger& logger) {
    aj_link_monitor_watch(d_monitor.get(), nullptr, 0, evidence);
    const aj_diagnosis diagnosis = aj_link_monitor_read(d_monitor.get());
    log(evidence.good_frames ? diagnosis.lasting : diagnosis.symptoms, evidence.good_frames > 0,
        logger);
}

} // namespace gr::antijam
