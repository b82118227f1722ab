/* The delays and powers of the standard multipath profiles. */
#ifndef AJ_CHANNEL_PROFILES_H
#define AJ_CHANNEL_PROFILES_H

#include <antijam/channel.h>

enum { AJ_MAX_PROFILE_PATHS = 24 };

/* The first path has no delay, and the last has the longest. */
typedef struct {
    size_t paths;
    double delays[AJ_MAX_PROFILE_PATHS];
    double powers_db[AJ_MAX_PROFILE_PATHS];
    bool is_scaled; /* the delays count in delay spreads, not in nanoseconds */
    bool has_line_of_sight;
    double line_of_sight_db;
} aj_path_table;

/* One for each aj_profile. The uniform profile's is empty. */
extern const aj_path_table aj_path_tables[];

#endif
