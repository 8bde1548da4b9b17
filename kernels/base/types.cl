// Number types and their basic operations. `lanes` holds one value for each cell that a work-item takes
// at once, and `ringwise` a value that depends on the ring alone.

#if SINGLE
typedef float real;
#define SCALAR float
#define WHOLE int
#define EPSILON FLT_EPSILON
#define REAL(literal) literal##f
#else
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
typedef double real;
#define SCALAR double
#define WHOLE long
#define EPSILON DBL_EPSILON
#define REAL(literal) literal
#endif

#define PASTE_TOKENS(a, b) a##b
#define PASTE(a, b) PASTE_TOKENS(a, b)
#define STATIC_ASSERT(condition, claim) typedef char claim[(condition) ? 1 : -1]
#define UNROLL _Pragma("unroll")
#define ROLLED _Pragma("unroll 1")
// Intel's compiler unrolls even a ROLLED loop if it knows its count. Every work-group is one item deep, and
// without layers so is a launch, which that compiler holds in fewer registers.
#define HIDDEN_COUNT(count) ((count) * (int)(LAYERS ? get_local_size(2) : get_num_groups(2)))
#define INLINE static inline __attribute__((always_inline))
#define APART static __attribute__((noinline))

// Code that a smooth flow never runs is kept out of a CPU's loops.
#if NATIVE_CPU && !GPU_LAYOUT && defined(__clang__)
#define SELDOM static __attribute__((noinline, cold))
#define RARELY(condition) __builtin_expect(condition, 0)
#else
#define SELDOM INLINE
#define RARELY(condition) (condition)
#endif

// On a CPU a work-group is one work-item. A GPU would keep the addresses of an unrolled loop in registers.
#if GPU_LAYOUT
#define UNROLL_ON_CPU ROLLED
#define APART_ON_CPU INLINE
#define GROUP_BARRIER(fence) barrier(fence)
#define OWN_ITEM ((int)get_local_id(0))
#define ITEMS ((int)get_local_size(0))
#else
#define UNROLL_ON_CPU UNROLL
#define APART_ON_CPU APART
#define GROUP_BARRIER(fence)
#define OWN_ITEM 0
#define ITEMS 1
#endif

// OpenCL 1.2 has no way for work-groups to wait for each other, so they do that only where they are threads
// of the host.
#if NATIVE_CPU && defined(__clang__)
#define FENCE_BETWEEN_CORES() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#else
#define FENCE_BETWEEN_CORES() mem_fence(CLK_GLOBAL_MEM_FENCE)
#endif
#if NATIVE_CPU && defined(__x86_64__)
#define SPIN_PAUSE() __builtin_ia32_pause()
#else
#define SPIN_PAUSE() FENCE_BETWEEN_CORES()
#endif

// With 32 work-items to a thread, which Intel's compiler prefers, a stage would not fit its registers. The
// GPUs without 64-bit numbers have fewer still, and there the compiler rightly takes 8.
#if defined(cl_intel_required_subgroup_size) && defined(cl_khr_fp64) && !CPU_DEVICE &&                       \
    (!SINGLE || MOMENTS || SHELLS)
#define NARROW_THREADS __attribute__((intel_reqd_sub_group_size(16)))
#else
#define NARROW_THREADS
#endif

#if WIDE_INDICES
typedef long index_t;
#else
typedef int index_t;
#endif

#if LANES == 1
typedef real lanes;
typedef int mask; // what a comparison of lanes gives
typedef WHOLE lane_bits;
#define ANY(condition) (condition)
#else
#if NATIVE_CPU && defined(__clang__) && __clang_major__ >= 14
#define ANY(condition) (__builtin_reduce_or(condition) != 0)
#else
#define ANY(condition) any(condition)
#endif
typedef PASTE(SCALAR, LANES) lanes;
typedef PASTE(WHOLE, LANES) mask, lane_bits;
#endif

// The lanes one by one, or as their bits.
typedef union {
    lanes all;
    lane_bits bits;
    real one[LANES];
} LaneArray;

#if AXISYMMETRIC
typedef lanes ringwise;
#else
typedef real ringwise;
#endif

// Towards the south and the east.
typedef struct {
    lanes theta, phi;
} Tangent;

// The fluid at a site. Without a bottom, the first two are the same.
typedef struct {
    lanes surface; // its height above that at rest
    lanes excess;  // the density less 1, with all its digits
    lanes density;
    Tangent u;
} Flow;

// Aligned to the vector.
#define LOAD(address) (*(__global const lanes *)(address))
#define STORE(address, value) (*(__global lanes *)(address) = (value))

#if LANES == 1
#define LOAD_UNALIGNED(address) (*(address))
#elif defined(__clang__) && NATIVE_CPU
typedef lanes loose_lanes __attribute__((aligned(sizeof(real))));
#define LOAD_UNALIGNED(address) (*(__global const loose_lanes *)(address))
#define STORE_UNALIGNED(address, value) (*(__global loose_lanes *)(address) = (value))
#else
#define LOAD_UNALIGNED(address) PASTE(vload, LANES)(0, address)
#define STORE_UNALIGNED(address, value) PASTE(vstore, LANES)(value, 0, address)
#endif

#define PREFETCH(address)
#if defined(__has_builtin) && NATIVE_CPU
#if __has_builtin(__builtin_prefetch)
#undef PREFETCH
#define PREFETCH(address) __builtin_prefetch((const void *)(size_t)(address), 0, 3)
#endif
#endif

// Multiply-adds are fused where the formulas say so and nowhere else, so a face has the same bits wherever
// it is computed. Where fma() may be emulated, the compiler fuses them if the device can.
#pragma OPENCL FP_CONTRACT ON
INLINE lanes multiply_add(lanes a, lanes b, lanes c) {
#if HAS_FMA
    return fma(a, b, c);
#else
    return a * b + c;
#endif
}
#pragma OPENCL FP_CONTRACT OFF
#define MAD(a, b, c) multiply_add((lanes)(a), (lanes)(b), (lanes)(c))

INLINE lanes larger(lanes a, lanes b) {
    return a > b ? a : b;
}

INLINE lanes smaller(lanes a, lanes b) {
    return a < b ? a : b;
}

INLINE lanes dot_of(Tangent a, Tangent b) {
    return MAD(a.theta, b.theta, a.phi * b.phi);
}

INLINE lanes lane_numbers(void) {
    LaneArray numbers;
    UNROLL for (int lane = 0; lane < LANES; lane++) numbers.one[lane] = lane;
    return numbers.all;
}

INLINE real first_lane(lanes values) {
    LaneArray array = {values};
    return array.one[0];
}
