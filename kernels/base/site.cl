// The update of one site, for the walks that serve both the moments and the populations.
#if MOMENTS
#if LONG_STEPS
#include "kernels/long_steps/site.cl"
#else
#include "kernels/moments/site.cl"
#endif
#else
#include "kernels/populations/site.cl"
#endif
