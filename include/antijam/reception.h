/* What the receivers of all links take as settings, and what they report. */
#ifndef ANTIJAM_RECEPTION_H
#define ANTIJAM_RECEPTION_H

#include <antijam/receiver_hooks.h>

typedef struct {
    int rx_antennas; /* 1 to 4, or to 8 for a spatial waveform */
    /* Use every method of aj_remedy, and weigh each subcarrier and symbol by its own noise. Without
     * it the jammer counts as white noise. */
    bool canceller;
    /* The search covers this frequency offset, but no more than 16 times the OFDM symbol rate and
     * no less than 0.3 times. */
    double max_cfo_hz;
    unsigned methods_off; /* bits of aj_remedy that are left out */
    aj_receiver_hooks hooks;
} aj_receiver_config;

AJ_API aj_receiver_config aj_receiver_defaults(void);

/* Bit flags for the interference that a receiver found with a burst. */
typedef enum {
    AJ_FOUND_JAMMER = 1, /* of any kind; the next four say more about it */
    AJ_FOUND_PULSES = 2,
    AJ_FOUND_BAND = 4, /* a tone, or noise in part of the band; only the FFH receiver reports it */
    AJ_FOUND_SWEEP = 8,
    AJ_FOUND_MOTION = 16,   /* the jammer's path changes within the burst */
    AJ_FOUND_IQ_IMAGE = 32, /* of the receiving radio */
} aj_finding;

/* Bit flags for the methods that a receiver used against it. */
typedef enum {
    AJ_REMEDY_IQ_BALANCE = 1,
    AJ_REMEDY_EXCISION = 2, /* of a band, or of a sweep's track in time and frequency */
    AJ_REMEDY_WHITENING = 4,
    AJ_REMEDY_MOVING_NULL = 8, /* the whitening filter changes within the burst */
    AJ_REMEDY_BLANKING = 16,
    AJ_REMEDY_SWITCHING = 32, /* among several whitening filters, for stations that take turns */
    AJ_REMEDY_PHASE_FOLLOWING = 64, /* for antennas with an oscillator each */
    AJ_REMEDY_COMB_FILTER = 128,    /* against a jammer that loops a piece of our preamble */
} aj_remedy;

/* The word for one bit, such as "sweep" or "moving-null"; NULL if the bit has no meaning. */
AJ_API const char* aj_finding_name(unsigned finding);
AJ_API const char* aj_remedy_name(unsigned remedy);

/* The bits for such words with commas between them. The empty text gives 0. */
AJ_API aj_status aj_remedies_parse(const char* text, unsigned* remedies);

typedef struct {
    /* Per antenna, over the sample band. What the canceller leaves of a jammer counts as noise. */
    double snr_db;
    double js_db; /* -infinity when no jammer stands out from the noise */
    double cfo_hz;
    bool cancelled;       /* whitening or excision was used */
    uint8_t found;        /* bits of aj_finding */
    uint8_t remedies;     /* bits of aj_remedy */
    uint8_t lags;         /* of the whitening filter */
    float suppression_db; /* the power at the antennas over that in the cleanest output */
} aj_burst_quality;

typedef struct {
    uint64_t samples;
    uint64_t detections; /* preambles found, true or false */
    uint64_t bursts;     /* detections with a good header that the listener accepts */
    uint64_t foreign;    /* good headers of another format version, slot or length */
    uint64_t unkeyed;    /* a lower bound on the unkeyed bursts that reached a keyed receiver */
    uint64_t work_shed;  /* steps left out because the input asked for too much work */
} aj_demodulator_counters;

#endif
