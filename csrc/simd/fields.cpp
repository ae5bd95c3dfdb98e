// CMake compiles this file once for each instruction set.
#include "simd/fields.hpp"

#include "simd/vectors.hpp"

QAP_BEGIN_TARGET
namespace qap::cpu::QAP_TARGET {
namespace {

template <class Entry, class Word>
Vector<Word> entries(const void* row, int first) {
  return Vector<Word>(load_as<std::make_signed_t<Word>>(static_cast<const Entry*>(row) + first));
}

template <class Entry, class Word>
void update(const void* plus, const void* minus, int n, const Cost* factors, int classes,
            void* fields) {
  for (int c = 0; c < classes; ++c) {
    if (factors[c] == 0) continue;
    const Vector<Word> factor = splat(static_cast<Word>(factors[c]));
    Word* const field = row_of(static_cast<Word*>(fields), c, round_up(n, kFieldStep));
    for (int l = 0; l < n; l += kLanesOf<Word>) {
      store(field + l, load<Word>(field + l) + factor * (entries<Entry, Word>(plus, l) -
                                                         entries<Entry, Word>(minus, l)));
    }
  }
}

}  // namespace

FieldUpdate field_update_for(Width width) {
  return with_types(width, [](auto types) -> FieldUpdate {
    return update<typename decltype(types)::Entry, FieldWord<typename decltype(types)::Word>>;
  });
}

}  // namespace qap::cpu::QAP_TARGET
QAP_END_TARGET
