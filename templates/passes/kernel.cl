// The kernel of a pass. All kernels of a program take the same PARAMETERS, which the generator writes from
// the plan. `call` finds them in the context `s`.
#include "kernels/base/context.cl"

INLINE Context covering_ghosts(Context s) {
    s.covers_ghosts = true;
    return s;
}

INLINE Context with_operands(Context s, int first, int second, int third) {
    s.work.operands[0] = first, s.work.operands[1] = second, s.work.operands[2] = third;
    return s;
}

// The work-group's share of the launch.
#define OWN_FIRST (s.work.from + s.group * s.work.height)
#define OWN_RINGS OWN_FIRST, min(OWN_FIRST + s.work.height, s.work.to)

#if GPU_LAYOUT
#define KERNEL(name, call)                                                                                   \
    __kernel NARROW_THREADS void name(PARAMETERS, Shape shape, Work work, __local real *shared) {            \
        Context s = {ARGUMENTS, shape, work, shared, get_group_id(0)};                                       \
        call;                                                                                                \
    }
#else
// PoCL compiles a kernel's body three times, once for each way in which it could be launched, but a function
// that the kernel calls only once. That halves the time of a build.
#define KERNEL(name, call)                                                                                   \
    APART void name##_body(PARAMETERS, Shape shape, Work work, int group) {                                  \
        Context s = {ARGUMENTS, shape, work, group};                                                         \
        call;                                                                                                \
    }                                                                                                        \
    __kernel __attribute__((reqd_work_group_size(1, 1, 1))) NARROW_THREADS void name(                        \
        PARAMETERS, Shape shape, Work work) {                                                                \
        name##_body(ARGUMENTS, shape, work, get_group_id(0));                                                \
    }
#endif
