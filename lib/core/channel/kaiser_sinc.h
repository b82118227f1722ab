#ifndef AJ_CHANNEL_KAISER_SINC_H
#define AJ_CHANNEL_KAISER_SINC_H

/* sin(pi t) / (pi t) under a Kaiser window of shape `beta`, up to 10. It is 0 beyond `reach`. */
double aj_kaiser_sinc(double time, double reach, double beta);

#endif
