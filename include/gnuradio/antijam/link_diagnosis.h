#ifndef GR_ANTIJAM_LINK_DIAGNOSIS_H
#define GR_ANTIJAM_LINK_DIAGNOSIS_H

#include <antijam/diagnosis.h>
#include <gnuradio/antijam/api.h>
#include <gnuradio/logger.h>

#include <string>
#include <vector>

namespace gr::antijam {

struct symptom {
    std::string name;
    std::string text;
    /* Names of parameters to check; "link" is the kind of link. */
    std::vector<std::string> suspects;
    bool is_lasting;
};

/* A receiving node's aj_link_monitor, in words. */
class ANTIJAM_API link_diagnosis {
public:
    link_diagnosis(const aj_link& link, const aj_receiver_config& config);
    link_diagnosis(const aj_ffh_link& link, const aj_receiver_config& config);
    link_diagnosis(const aj_mcs_link& link, const aj_receiver_config& config);

    /* Logs each lasting symptom once. */
    void watch(const aj_complex* const* in, size_t count, const aj_link_evidence& evidence,
               int64_t heard_relay_delay, gr::logger& logger);

    /* At the end of the input. */
    void conclude(const aj_link_evidence& evidence, gr::logger& logger);

    void keep_quiet() { d_logged = ~0U; }
    std::vector<symptom> symptoms() const;

private:
    symptom describe(unsigned bit, const aj_diagnosis& diagnosis) const;
    void log(unsigned bits, bool had_frames, gr::logger& logger);

    handle<aj_link_monitor> d_monitor;
    std::vector<std::string> d_of_header;
    std::vector<std::string> d_of_payload;
    int d_relay_delay = 0;
    int64_t d_heard_relay_delay = 0;
    unsigned d_logged = 0;
};

} // namespace gr::antijam

#endif
