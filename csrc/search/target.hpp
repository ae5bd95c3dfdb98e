// Switches the compiler to the instruction set that QAP_VECTOR_BYTES names.
//
// Only code between QAP_BEGIN_TARGET and QAP_END_TARGET gets the wider instructions, and it has a
// namespace of its own. With a compiler flag instead, the linker could pick an AVX-512 copy of an
// inline function for everyone.
#pragma once

#if QAP_VECTOR_BYTES == 64
#define QAP_TARGET avx512
#define QAP_FEATURES "avx512f,avx512bw,avx512dq,avx512vl,avx2,bmi2"
#elif QAP_VECTOR_BYTES == 32
#define QAP_TARGET avx2
#define QAP_FEATURES "avx2,bmi2"
#else
#define QAP_TARGET portable
#endif

#define QAP_PRAGMA_TEXT(text) _Pragma(#text)
#define QAP_PRAGMA(text) QAP_PRAGMA_TEXT(text)

#ifndef QAP_FEATURES
#define QAP_BEGIN_TARGET
#define QAP_END_TARGET
#elif defined(__clang__)
#define QAP_BEGIN_TARGET \
  QAP_PRAGMA(clang attribute push(__attribute__((target(QAP_FEATURES))), apply_to = function))
#define QAP_END_TARGET QAP_PRAGMA(clang attribute pop)
#else
#define QAP_BEGIN_TARGET QAP_PRAGMA(GCC push_options) QAP_PRAGMA(GCC target(QAP_FEATURES))
#define QAP_END_TARGET QAP_PRAGMA(GCC pop_options)
#endif
