#ifndef AJ_NODES_DESTINATION_H
#define AJ_NODES_DESTINATION_H

#include <antijam/destination.h>

/* Clears the replay guard. The simulator needs this, since its seeded session numbers repeat. */
void aj_destination_forget_sessions(aj_destination* destination);

#endif
