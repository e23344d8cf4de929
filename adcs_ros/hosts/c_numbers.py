"""The C type `real` and its operations: one double, or one in each lane of a vector register."""

from __future__ import annotations

UNARY = (
    "sqrt", "exp", "expm1", "log", "log1p", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh",
    "asinh", "acosh", "atanh", "floor", "ceil", "erf",
)  # fmt: skip
BINARY = ("pow", "atan2", "fmod", "remainder", "copysign", "hypot")

_HEAD = """#include <math.h>
#include <stdint.h>
#include <string.h>
#define BOTH(a, b) ((a) & (b))
#define EITHER(a, b) ((a) | (b))
#define LEAST(x, y) PICK((y) != (y), x, PICK((x) < (y), x, y))
#define MOST(x, y) PICK((y) != (y), x, PICK((x) > (y), x, y))
#define APART __attribute__((noinline))
#ifdef __OPTIMIZE__
#define INLINED inline __attribute__((always_inline))
#else
#define INLINED
#endif
"""

_SCALAR = """
typedef double real;
#define ALL(x) (x)
#define FLAG(test) ((test) ? 1.0 : 0.0)
#define PICK(test, x, y) ((test) ? (x) : (y))
#define SIZE(x) fabs(x)
#define EACH(f, x) f(x)
#define EACH2(f, x, y) f(x, y)
#define ANY(x) ((x) != 0.0)
"""

_VECTOR = """
typedef double real __attribute__((vector_size(8 * LANES), aligned(8)));
typedef int64_t bits __attribute__((vector_size(8 * LANES)));
#define ALL(x) ((x) - (real){0})
#define FLAG(test) ((real)((bits)(test) & (bits)ALL(1.0)))
#define PICK(test, x, y) ((real)(((bits)(test) & (bits)(x)) | (~(bits)(test) & (bits)(y))))
#define SIZE(x) ((real)((bits)(x) & INT64_MAX))
#define EACH(f, x) each_##f(x)
#define EACH2(f, x, y) each_##f(x, y)
#define LANEWISE(name, parameters, call) static APART real name parameters { \\
  real r; for (int k = 0; k < LANES; k++) r[k] = call; return r; }
#if LANES == 8 && defined(__AVX512F__)
#define REGISTER "v"
#define ROUNDED(way) "vrndscalepd $" #way ", %1, %0"
static INLINED int ANY(real x) { return __builtin_ia32_cmppd512_mask(x, ALL(0.0), 4, 255, 4) != 0; }
#elif LANES == 4 && defined(__AVX__)
#define REGISTER "x"
#define ROUNDED(way) "vroundpd $" #way ", %1, %0"
static INLINED int ANY(real x) { return __builtin_ia32_movmskpd256((real)(x != 0.0)) != 0; }
#else
static inline int ANY(real x) { int any = 0; for (int k = 0; k < LANES; k++) any |= x[k] != 0.0; return any; }
#endif
#define FLIPPED(x, ...) ((real)((bits)(x) ^ (bits)(real){__VA_ARGS__}))
#ifdef __clang__
#define SHUFFLE __builtin_shufflevector
#else
#define SHUFFLE(x, y, ...) __builtin_shuffle(x, y, (bits){__VA_ARGS__})
#endif
#if defined(ROUNDED) && defined(__AVX512VL__)
#define BOUND(name, instruction) static INLINED real name(real x, real y) { unsigned char sound; \\
  __asm__("vcmpordpd %1, %1, %0" : "=Yk"(sound) : "v"(y)); \\
  __asm__(instruction " %1, %0, %0%{%2%}" : "+v"(x) : "v"(y), "Yk"(sound)); return x; }
#undef LEAST
#undef MOST
BOUND(LEAST, "vminpd") BOUND(MOST, "vmaxpd")
#endif
#ifdef ROUNDED
#define WHOLE(f, instruction) static INLINED real each_##f(real x) { \\
  real r; __asm__(instruction : "=" REGISTER(r) : REGISTER(x)); return r; }
#else
#define WHOLE(f, instruction) LANEWISE(each_##f, (real x), f(x[k]))
#endif
"""

# A call saves every register and takes the lanes one by one. It is spared where that cannot change a bit.
_FUNCTIONS = {
    **{name: f"LANEWISE(each_{name}, (real x), {name}(x[k]))" for name in UNARY},
    **{name: f"LANEWISE(each_{name}, (real x, real y), {name}(x[k], y[k]))" for name in BINARY},
    "sqrt": 'WHOLE(sqrt, "vsqrtpd %1, %0")',
    "floor": "WHOLE(floor, ROUNDED(9))",
    "ceil": "WHOLE(ceil, ROUNDED(10))",
    "tanh": """LANEWISE(steep_tanh, (real x), tanh(x[k]))
static INLINED real each_tanh(real x) {
  if (__builtin_expect(ANY(FLAG(~(SIZE(x) > 22.0))), 0)) return steep_tanh(x);
  return PICK(x < 0.0, ALL(-1.0), ALL(1.0));
}""",
}


def numbers(lanes: int = 1, body: str = "") -> str:
    """All that must come before this printed code."""
    functions = (text for name, text in _FUNCTIONS.items() if f"({name}, " in body)
    return "\n".join([_HEAD, f"#define LANES {lanes}", *([_VECTOR, *functions] if lanes > 1 else [_SCALAR])])


def beside_scalars(width: int, body: str) -> str:
    """This code on vectors, and then all that must come before code on single numbers."""
    forgotten = (f"#undef {name}" for name in ("real", "LANES", "ALL", "FLAG", "PICK", "SIZE", "EACH", "EACH2"))
    return "\n".join(["#define real packed", numbers(width, body), body, *forgotten, numbers()])
