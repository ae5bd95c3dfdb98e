// The interpreter of PTX must refuse wrong code. That it runs right code rightly shows in the
// comparisons with the CPU.
#include "emulator/ptx/grid.hpp"
#include "emulator/ptx/module.hpp"
#include "native/harness.hpp"

using namespace test;

namespace {

constexpr unsigned kThreads = 64;

// `body` finds its thread's number in %r0, and the address of that thread's word in %rd0.
std::vector<int> run(const std::string& body) {
  const std::string text = R"(.version 8.0 .target sm_80 .address_size 64
    .const .align 4 .b8 constants[8];
    .extern .shared .align 16 .b8 shared[];
    .func (.param .b32 doubled) twice(.param .b32 given) {
      .reg .b32 %r<1>;
      ld.param.u32 %r0, [given]; add.s32 %r0, %r0, %r0; st.param.b32 [doubled], %r0; ret;
    }
    .visible .entry kernel(.param .b64 words) {
      .reg .pred %p<3>; .reg .b32 %r<4>; .reg .b64 %rd<2>;
      mov.u32 %r0, %tid.x; ld.param.u64 %rd0, [words];
      mul.wide.u32 %rd1, %r0, 4; add.s64 %rd0, %rd0, %rd1;
    )" + body + " ret; }";
  std::vector<int> words(kThreads);
  int* argument = words.data();
  const std::string_view memory(reinterpret_cast<char*>(argument), kThreads * sizeof(int));
  const emulator::Launch launch{nullptr,   static_cast<void*>(&argument), 1, kThreads, 16, {memory},
                                "12345678"};
  emulator::ptx::Profile profile;
  run_grid(emulator::ptx::read_module(text).at("kernel"), launch, emulator::Order::kShuffled,
           profile);
  return words;
}

std::string fault_of(const std::string& body) {
  return error_of([&] { run(body); });
}

// Thread 40 alone leaves %r1 unwritten.
constexpr const char* kAllButOneWrite = "setp.ne.u32 %p0, %r0, 40; @%p0 mov.u32 %r1, 7;";

}  // namespace

TEST(lanes_that_part_each_take_their_own_path_and_meet_again) {
  const std::vector<int> words = run(R"(
    mov.u32 %r1, 0; mov.u32 %r2, %r0;
    again: setp.eq.u32 %p0, %r2, 0; @%p0 bra out;
    add.s32 %r1, %r1, %r2; sub.s32 %r2, %r2, 1; bra.uni again;
    out: { .param .b32 a; .param .b32 b; st.param.b32 [a], %r1; call.uni (b), twice, (a);
           ld.param.b32 %r1, [b]; }
    shfl.sync.bfly.b32 %r3|%p1, %r1, 1, 31, -1; st.global.u32 [%rd0], %r3;)");
  for (int k = 0; k < int{kThreads}; ++k) EXPECT(words[k ^ 1] == k * (k + 1));
}

TEST(what_it_does_not_know_is_a_failure_even_where_it_never_runs) {
  expect_mention(fault_of("ret; sad.u32 %r1, %r0, %r0, %r0;"),
                 "unknown instruction, sad.u32, at line 12");
  expect_mention(fault_of("ret; add.sat.s32 %r1, %r0, %r0;"), "unknown instruction");
  expect_mention(fault_of("ret; ld.global.v8.u32 %r1, [%rd0];"), "unknown instruction");
  expect_mention(fault_of("ret; mov.u32 %r1, %clock;"), "unknown name");
  expect_mention(fault_of("ret; mov.b64 %rd1, 0d3FF0000000000000;"), "unknown number");
  // ptxas could fuse these with their neighbours, or has done.
  expect_mention(fault_of("ret; mul.f32 %r1, %r0, %r0;"), "unknown instruction");
  expect_mention(fault_of("ret; fma.rn.f32 %r1, %r0, %r0, %r0;"), "unknown instruction");
  expect_mention(fault_of("ret; .reg .f16 %h<2>;"), "unknown type");
}

TEST(a_register_that_nothing_writes_is_a_failure_even_where_it_never_runs) {
  expect_mention(fault_of("ret; st.global.v2.u32 [%rd0], {%r1, %r0};"),
                 "nothing writes, at line 12");
  expect_mention(fault_of("ret; add.s32 %r2, %r1, 1;"), "nothing writes");
  expect_mention(fault_of("ret; @%p0 ret;"), "nothing writes");
}

TEST(a_value_that_one_lane_never_got_must_not_be_used) {
  for (const std::string use :
       {"st.global.u32 [%rd0], %r1;", "add.s32 %r2, %r1, 1; st.global.u32 [%rd0], %r2;",
        "and.b32 %r2, %r1, 4; ld.const.u32 %r3, [%r2+1024];", "setp.eq.u32 %p1, %r1, 9; @%p1 ret;",
        "redux.sync.min.s32 %r2, %r1, -1;", "atom.global.add.u32 %r2, [%rd0], %r1;",
        "prmt.b32 %r2, %r0, %r1, 0x4210; st.global.u32 [%rd0], %r2;",
        "prmt.b32 %r2, %r0, %r1, 0x4210; dp2a.hi.s32.s32 %r2, %r0, %r2, 0; st.u32 [%rd0], %r2;"}) {
    expect_mention(fault_of(kAllButOneWrite + use), "a register that nothing wrote");
    EXPECT(fault_of("mov.u32 %r1, 7;" + use).empty());
  }
}

TEST(undefined_bits_that_are_dropped_do_no_harm) {
  for (const std::string use :
       {"@%p0 st.global.u32 [%rd0], %r1;", "selp.b32 %r2, %r1, 0, %p0; st.global.u32 [%rd0], %r2;",
        "prmt.b32 %r2, %r0, %r1, 0x4210; st.global.u16 [%rd0], %r2;",
        "prmt.b32 %r2, %r0, %r1, 0x4210; dp2a.lo.s32.s32 %r2, %r0, %r2, 0; st.u32 [%rd0], %r2;"}) {
    EXPECT(fault_of(kAllButOneWrite + use).empty());
  }
}

TEST(an_access_must_lie_in_its_own_state_space) {
  EXPECT(fault_of("st.shared.u32 [shared+12], %r0; ld.const.u32 %r1, [constants+4];").empty());
  expect_mention(fault_of("st.shared.u32 [shared+16], %r0;"), "out of bounds");
  expect_mention(fault_of("ld.const.u32 %r1, [constants+8];"), "out of bounds");
  expect_mention(fault_of("ld.global.u32 %r1, [%rd0+4];"), "out of bounds");
  expect_mention(fault_of("ld.global.u32 %r1, [%rd0+-4];"), "out of bounds");
  expect_mention(fault_of("ld.global.u64 %rd1, [%rd0];"), "misaligned");
  const std::string generic = "mov.u64 %rd1, shared; cvta.shared.u64 %rd1, %rd1;";
  EXPECT(fault_of(generic + "ld.u32 %r1, [%rd1];").empty());
  expect_mention(fault_of(generic + "ld.global.u32 %r1, [%rd1];"), "another state space");
  expect_mention(fault_of("st.param.u32 [words], %r0;"), "a write to constants");
}

TEST(all_threads_must_reach_a_barrier) {
  EXPECT(fault_of("bar.sync 0; bar.warp.sync -1;").empty());
  expect_mention(fault_of("setp.lt.u32 %p0, %r0, 32; @%p0 ret; bar.sync 0;"), "not all threads");
  expect_mention(fault_of("setp.eq.u32 %p0, %r0, 3; @%p0 ret; bar.sync 0;"), "not all lanes");
  expect_mention(fault_of("setp.eq.u32 %p0, %r0, 3; @!%p0 bar.warp.sync -1;"), "not all lanes");
  expect_mention(fault_of("bar.warp.sync 15;"), "part of a warp");
}
