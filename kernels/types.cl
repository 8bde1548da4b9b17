// Number types and their basic operations. `lanes` holds one value for each cell that a work-item takes
// at once, and `ringwise` a value that depends on the ring alone.

#if SINGLE
typedef float real;
#define SCALAR float
#define WHOLE int
#define REAL(literal) literal##f
#else
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
typedef double real;
#define SCALAR double
#define WHOLE long
#define REAL(literal) literal
#endif

#define PASTE_TOKENS(a, b) a##b
#define PASTE(a, b) PASTE_TOKENS(a, b)
#define UNROLL _Pragma("unroll")
#define ROLLED _Pragma("unroll 1")
#define INLINE static inline __attribute__((always_inline))

#if WIDE_INDICES
typedef long index_t;
#else
typedef int index_t;
#endif

#if LANES == 1
typedef real lanes;
#else
typedef PASTE(SCALAR, LANES) lanes;
#endif

// The lanes one by one.
typedef union {
    lanes all;
    real one[LANES];
} LaneArray;

#if AXISYMMETRIC
typedef lanes ringwise;
#else
typedef real ringwise;
#endif

// Aligned to the vector.
#define LOAD(address) (*(__global const lanes *)(address))
#define STORE(address, value) (*(__global lanes *)(address) = (value))

#if LANES == 1
#define LOAD_UNALIGNED(address) (*(address))
#elif defined(__clang__) && NATIVE_CPU
typedef lanes loose_lanes __attribute__((aligned(sizeof(real))));
#define LOAD_UNALIGNED(address) (*(__global const loose_lanes *)(address))
#else
#define LOAD_UNALIGNED(address) PASTE(vload, LANES)(0, address)
#endif

#define PREFETCH(address)
#if defined(__has_builtin) && NATIVE_CPU
#if __has_builtin(__builtin_prefetch)
#undef PREFETCH
#define PREFETCH(address) __builtin_prefetch((const void *)(size_t)(address), 0, 3)
#endif
#endif

// Multiply-adds are fused where the formulas say so and nowhere else, so a face has the same bits wherever
// it is computed. On a CPU without the instruction, fma() would be emulated slowly.
#pragma OPENCL FP_CONTRACT ON
INLINE lanes multiply_add(lanes a, lanes b, lanes c) {
#if CPU_DEVICE
    return a * b + c;
#else
    return fma(a, b, c);
#endif
}
#pragma OPENCL FP_CONTRACT OFF
#define MAD(a, b, c) multiply_add((lanes)(a), (lanes)(b), (lanes)(c))

INLINE lanes larger(lanes a, lanes b) {
    return a > b ? a : b;
}
