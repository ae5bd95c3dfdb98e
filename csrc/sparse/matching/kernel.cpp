// Compiled once for each instruction set.
#include "sparse/matching/kernel.hpp"

#include "search/target.hpp"

QAP_BEGIN_TARGET
namespace qap::sparse::QAP_TARGET {
namespace {

using Floats = float __attribute__((vector_size(QAP_VECTOR_BYTES)));
using Ints = std::int32_t __attribute__((vector_size(QAP_VECTOR_BYTES)));
using Quad = float __attribute__((vector_size(16)));

constexpr int kStep = QAP_VECTOR_BYTES / sizeof(float);
constexpr int kParts = kLanes / kStep;

template <class V = Floats>
V load(const float* from) {
  V vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class V>
void store(float* to, V vector) {
  std::memcpy(to, &vector, sizeof vector);
}

Floats larger(Floats a, Floats b) { return a > b ? a : b; }

float largest(Floats vector) {
  float top = vector[0];
  for (int lane = 1; lane < kStep; ++lane) top = greater(top, vector[lane]);
  return top;
}

void transpose_quads(const float* from, int from_step, float* to, int to_step) {
  const auto a = load<Quad>(from);
  const auto b = load<Quad>(from + from_step);
  const auto c = load<Quad>(from + 2 * from_step);
  const auto d = load<Quad>(from + 3 * from_step);
  const Quad ab_low{a[0], b[0], a[1], b[1]};
  const Quad ab_high{a[2], b[2], a[3], b[3]};
  const Quad cd_low{c[0], d[0], c[1], d[1]};
  const Quad cd_high{c[2], d[2], c[3], d[3]};
  store(to, Quad{ab_low[0], ab_low[1], cd_low[0], cd_low[1]});
  store(to + to_step, Quad{ab_low[2], ab_low[3], cd_low[2], cd_low[3]});
  store(to + 2 * to_step, Quad{ab_high[0], ab_high[1], cd_high[0], cd_high[1]});
  store(to + 3 * to_step, Quad{ab_high[2], ab_high[3], cd_high[2], cd_high[3]});
}

// Adds to `Count` vectors those that each edge of a row leads to, `step` floats apart.
template <int Count>
void accumulate(const Graph& graph, int row, const float* from, int step, float* out) {
  Floats sums[Count];
#pragma GCC unroll 16
  for (int k = 0; k < Count; ++k) sums[k] = load(out + k * kStep);
  for (int e = graph.begin(row); e < graph.end(row); ++e) {
    const float* source = row_of(from, graph.columns[e], step);
#pragma GCC unroll 16
    for (int k = 0; k < Count; ++k) sums[k] += graph.values[e] * load(source + k * kStep);
  }
#pragma GCC unroll 16
  for (int k = 0; k < Count; ++k) store(out + k * kStep, sums[k]);
}

void add_rows(const Graph& graph, int row, const float* matrix, int width, float* out) {
  int a = 0;
  for (; a + 8 * kStep <= width; a += 8 * kStep)
    accumulate<8>(graph, row, matrix + a, width, out + a);
  for (; a < width; a += kLanes) accumulate<kParts>(graph, row, matrix + a, width, out + a);
}

// On its side, the block has one vector for each node.
void times_graph(const Graph& graph, const float* block, int width, float* scratch, float* out) {
  for (int k = 0; k < kLanes; k += 4) {
    for (int a = 0; a < width; a += 4) {
      transpose_quads(block + k * width + a, width, scratch + a * kLanes + k, kLanes);
    }
  }
  for (int first = 0; first < width; first += kLanes) {
    float tile[kLanes * kLanes] = {};
    for (int a = first; a < lesser(first + kLanes, graph.size()); ++a) {
      accumulate<kParts>(graph, a, scratch, kLanes, tile + (a - first) * kLanes);
    }
    for (int k = 0; k < kLanes; k += 4) {
      for (int a = 0; a < kLanes; a += 4) {
        transpose_quads(tile + a * kLanes + k, kLanes, out + k * width + first + a, width);
      }
    }
  }
}

void saturate(float factor, int width, float* row) {
  for (int a = 0; a < width; a += kStep) {
    const auto bits = Ints(1 + factor * load(row + a));
    const Floats x = Floats((bits & 0x7FFFFF) | 0x3F800000) - 1;
    store(row + a, __builtin_convertvector((bits >> 23) - 127, Floats) +
                       x * (kLog2[0] + x * (kLog2[1] + x * (kLog2[2] + x * kLog2[3]))));
  }
}

void add(float factor, const float* other, int width, float* row) {
  for (int a = 0; a < width; a += kStep) store(row + a, load(row + a) + factor * load(other + a));
}

void subtract_squares(float factor, float value, const float* values, int width, float* row) {
  for (int a = 0; a < width; a += kStep) {
    const Floats difference = value - load(values + a);
    store(row + a, load(row + a) - factor * difference * difference);
  }
}

void exponentiate(int width, float* row) {
  Floats tops = load(row);
  for (int a = 0; a < width; a += kStep) tops = larger(tops, load(row + a));
  const float top = largest(tops);
  for (int a = 0; a < width; a += kStep) {
    const Floats biased = larger(load(row + a) - top, Floats{} + kLeastExponent) + 127;
    const Ints whole = __builtin_convertvector(biased, Ints);
    const Floats x = biased - __builtin_convertvector(whole, Floats);
    store(row + a, Floats(whole << 23) * (1 + x * (kExp2[0] + x * (kExp2[1] + x * kExp2[2]))));
  }
}

float dot(const float* a, const float* b, int width) {
  Floats sums[kParts] = {};
  for (int first = 0; first < width; first += kLanes) {
#pragma GCC unroll 4
    for (int k = 0; k < kParts; ++k)
      sums[k] += load(a + first + k * kStep) * load(b + first + k * kStep);
  }
  float sum = 0;
  for (int lane = 0; lane < kLanes; ++lane) sum += sums[lane / kStep][lane % kStep];
  return sum;
}

float blend(float keep, float factor, const float* factors, const float* row, int width,
            float* out) {
  Floats tops{};
  for (int a = 0; a < width; a += kStep) {
    const Floats mixed = keep * load(out + a) + factor * load(factors + a) * load(row + a);
    tops = larger(tops, mixed);
    store(out + a, mixed);
  }
  return largest(tops);
}

}  // namespace

extern const Kernel kKernel;
const Kernel kKernel{add_rows,         times_graph,  saturate, add,
                     subtract_squares, exponentiate, dot,      blend};

}  // namespace qap::sparse::QAP_TARGET
QAP_END_TARGET
