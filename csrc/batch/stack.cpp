#include "batch/stack.hpp"

#include <cstring>

#include "problem/checks.hpp"

namespace qap::batch {
namespace {

template <class Stored>
presolve::Values entries_of(const Strided& matrix) {
  using Entry = std::conditional_t<std::is_integral_v<Stored>, Cost, double>;
  const auto read_row = [&](int i, Entry* row) {
    const char* next = matrix.data + i * matrix.row_step;
    for (int j = 0; j < matrix.columns; ++j, next += matrix.column_step) {
      Stored stored = 0;
      std::memcpy(&stored, next, sizeof stored);  // it may be misaligned
      if constexpr (std::is_same_v<Stored, std::uint64_t>)
        require(stored <= INT64_MAX, "an entry is beyond 63 bits; pass floats, or use solve");
      row[j] = static_cast<Entry>(+stored);
    }
  };
  return presolve::made_by_rows<Entry>(matrix.rows, matrix.columns, [] {}, read_row);
}

using Reader = presolve::Values (*)(const Strided&);

template <class Signed>
Reader integer_reader(char kind) {
  if (kind == 'i') return entries_of<Signed>;
  return kind == 'u' || kind == 'b' ? entries_of<std::make_unsigned_t<Signed>> : nullptr;
}

Reader reader_of(EntryType type) {
  const bool is_float = type.kind == 'f';
  switch (type.bytes) {
    case 1: return integer_reader<std::int8_t>(type.kind);
    case 2: return integer_reader<std::int16_t>(type.kind);
    case 4: return is_float ? entries_of<float> : integer_reader<std::int32_t>(type.kind);
    case 8: return is_float ? entries_of<double> : integer_reader<std::int64_t>(type.kind);
    default: return nullptr;
  }
}

}  // namespace

bool EntryType::is_readable() const { return reader_of(*this) != nullptr; }

presolve::Matrix Strided::read() const {
  const Reader reader = reader_of(type);
  require(reader != nullptr, "a matrix has entries of an unknown type");
  return {presolve::Matrix::Storage::kFull, rows, columns, reader(*this)};
}

}  // namespace qap::batch
