// The kernel of a pass. All kernels of a program take the same PARAMETERS, which the generator writes from
// the plan. `call` finds them in the context `s`.
#include "kernels/base/context.cl"

#if LAYERS
#include "kernels/layers/stack.cl"
// `first` is the context of the top layer, and `s` that of each of so many in turn.
#define IN_LAYERS(first, first_layer, count, call)                                                           \
    ROLLED for (int layer = (first_layer); layer < (first_layer) + (count); layer++) {                       \
        Context s = in_layer(first, layer);                                                                  \
        call;                                                                                                \
    }
#else
#define in_layer(s, layer) (s)
#define IN_LAYERS(first, first_layer, count, call)                                                           \
    {                                                                                                        \
        Context s = first;                                                                                   \
        call;                                                                                                \
    }
#endif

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
// The third dimension of a launch goes through the layers.
#define KERNEL(name, call)                                                                                   \
    __kernel NARROW_THREADS void name(PARAMETERS, Shape shape, Work work, __local real *shared) {            \
        Context top = {ARGUMENTS, shape, work, shared, get_group_id(0)},                                     \
                s = in_layer(top, work.first_layer + get_group_id(2));                                       \
        call;                                                                                                \
    }
#else
// PoCL compiles a kernel's body three times, once for each way in which it could be launched, but a function
// that the kernel calls only once. It also links each kernel by itself. So passes are functions, and a
// program has one kernel for its tasks and one that chooses among the rest.
#define PASS_BODY(name, call)                                                                                \
    APART void name##_body(PARAMETERS, Shape shape, Work work, int group) {                                  \
        Context top = {ARGUMENTS, shape, work, group};                                                       \
        call;                                                                                                \
    }
#define CALL_BODY(name) name##_body(ARGUMENTS, shape, work, get_group_id(0))
#define KERNEL_HEAD(name)                                                                                    \
    __kernel __attribute__((reqd_work_group_size(1, 1, 1))) NARROW_THREADS void name(PARAMETERS,             \
                                                                                     Shape shape, Work work)
#define KERNEL(name, call) PASS_BODY(name, IN_LAYERS(top, work.first_layer, work.layers, call))
// Each task goes through its own layers.
#define TASKS_KERNEL(name, function)                                                                         \
    PASS_BODY(name, function(top)) KERNEL_HEAD(name) {                                                       \
        CALL_BODY(name);                                                                                     \
    }
#endif
