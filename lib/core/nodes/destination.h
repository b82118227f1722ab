#ifndef AJ_NODES_DESTINATION_H
#define AJ_NODES_DESTINATION_H

#include <antijam/destination.h>

/* For the simulator, whose seeded sessions come again and are no replays. */
void aj_destination_forget_sessions(aj_destination* destination);

#endif
