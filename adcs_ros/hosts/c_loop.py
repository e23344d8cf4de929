"""The compiled loop over ticks. It sets the time, the noise and the world to the bits of `Feed.ticks`."""

from __future__ import annotations

from collections.abc import Callable

from adcs_ros.program import world
from adcs_ros.program.feed import noises
from adcs_ros.program.program import Program

_HELPERS = f"""
#define DEGREE {world.DEGREE}
#define AT(place, lane) ((double *)bus)[(place) * LANES + (lane)]
typedef void (*Normal)(void *generator, intptr_t count, double *numbers);

/* A sum with 2^52 has no room for a fraction, so this rounds as `rint` does, in every lane at once. */
static INLINED real time_of(int64_t tick, real step) {{
  real exact = ALL((double)tick) * step, rounded = (exact + 0x1p52) - 0x1p52;
  return PICK(exact < 0x1p52, rounded, exact) / 1e9;
}}
"""

_DRAW = """
static inline void draw(real *bus, int place, int size, Normal normal, void **generators) {
  double numbers[size + 1];
  for (int lane = 0; lane < LANES; lane++) {
    normal(generators[lane], size, numbers);
    for (int k = 0; k < size; k++) AT(place + k, lane) = numbers[k];
  }
}
"""

# A lane with no pieces of its own has those of the first. A slope whose place is negative is not wanted.
# Four parts of a quantity are worked out at once. What is read past its end lies in the next piece, and is not used.
_FOLLOW = """
typedef double four __attribute__((vector_size(32), aligned(8)));

static INLINED void value(const double *piece, int size, int k, double time, four *result) {
  double since = time - piece[0];
  four sum = *(const four *)(piece + 1 + DEGREE * size + k);
  for (int power = DEGREE - 1; power >= 0; power--) sum = sum * since + *(const four *)(piece + 1 + power * size + k);
  *result = sum;
}

static INLINED void put(real *bus, int place, int count, int lane, const four *values) {
  for (int k = 0; k < 4; k++) {
    if (k >= count) break;
    if (lane) AT(place + k, lane) = (*values)[k]; else bus[place + k] = ALL((*values)[k]);
  }
}

static INLINED void follow(real *bus, int place, int size, int slope, void **pieces, double *now, double *next) {
  const int length = 1 + (DEGREE + 1) * size;
  for (int lane = 0; lane < LANES; lane++) {
    double *piece = pieces[lane], *later;
    if (!piece) continue;
    while (piece[length] <= now[lane]) piece += length;
    pieces[lane] = later = piece;
    while (later[length] <= next[lane]) later += length;
    for (int k = 0; k < size; k += 4) {
      four here, then;
      value(piece, size, k, now[lane], &here);
      put(bus, place + k, size - k, lane, &here);
      if (slope < 0) continue;
      value(later, size, k, next[lane], &then);
      then = (then - here) / (next[lane] - now[lane]);
      put(bus, slope + k, size - k, lane, &then);
    }
  }
}
"""

_LOOP = """
{head}(real *bus, int64_t first, int64_t ticks, int64_t last, int64_t log_every, const real *nanoseconds,
            Normal normal, void **sources, real *rows, int64_t *logged,
            const int64_t *taped, int64_t width, real *tape) {{
  real now, next = time_of(first, *nanoseconds);
  int64_t due = (first + log_every - 1) / log_every * log_every;
  for (int64_t tick = first; tick < first + ticks; tick++) {{
    bus[{time}] = now = next;
    next = time_of(tick + 1, *nanoseconds);
    int logs = tick == due || tick == last;
    if (tick == due) due += log_every;
    bus[{due}] = ALL((double)logs);
    {feed}
    {tick}
    int failed = ANY(bus[{status}]);
    if (failed || logs) {{
      {log}
      memcpy(rows + (*logged)++ * {columns}, bus + {row}, sizeof(real) * {columns});
    }}
    for (int64_t k = 0; k < width; k++) *tape++ = bus[taped[k]];
    if (failed) return tick + 1 - first;
  }}
  return ticks;
}}
"""


def loop(program: Program, tick: str, log: str, address: Callable[[int], int] = int, head: str = "int64_t run") -> str:
    """The function `run`, around these calls. `sources` has a row of lanes for each noise, then for each quantity.

    `address` tells where each place of the bus is kept. Noise and the world must be in their own places.
    """
    slots, feed = program.slots, list[str]()

    def signal(name: str) -> str:
        return f"bus, {slots[name].start}, {slots[name].stop - slots[name].start}"

    for name in noises(program):
        feed.append(f"draw({signal(name)}, normal, sources + {len(feed)} * LANES);")
    for name in program.bus.needs:
        slope = slots[f"slope.{name}"].start if f"slope.{name}" in slots else -1
        pieces = f"sources + {len(feed)} * LANES"
        feed.append(f"follow({signal(f'world.{name}')}, {slope}, {pieces}, (double *)&now, (double *)&next);")
    names = {"time": "t", "due": "log_due", "status": "status", "row": "row"}
    places = {key: address(slots[name].start) for key, name in names.items()}
    text = _LOOP.format(feed="\n    ".join(feed), head=head, tick=tick, log=log, columns=len(program.columns), **places)
    return _HELPERS + _DRAW + _FOLLOW + text
