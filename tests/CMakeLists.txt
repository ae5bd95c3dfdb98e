add_library(harness STATIC native/harness.cpp)
target_include_directories(harness PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(harness PUBLIC qap_cpu)

function(add_test_program name source)
  add_executable(${name} native/${source})
  target_link_libraries(${name} PRIVATE harness ${ARGN})
  target_compile_options(${name} PRIVATE -O1)
  if("emulator" IN_LIST ARGN)
    target_compile_definitions(${name} PRIVATE QAP_EMULATED)
  endif()
endfunction()

# Writes to `copy` a file of csrc/ with a slip in it: one or more pairs of a text and its replacement.
function(mutate file copy)
  set(path ${PROJECT_SOURCE_DIR}/csrc/${file})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  file(READ ${path} source)
  foreach(slip RANGE 3 ${ARGC} 2)
    math(EXPR original "${slip} - 1")
    string(REPLACE "${ARGV${original}}" "${ARGV${slip}}" mutated "${source}")
    if(mutated STREQUAL source)
      message(FATAL_ERROR "${file} no longer contains: ${ARGV${original}}")
    endif()
    set(source "${mutated}")
  endforeach()
  file(GENERATE OUTPUT ${copy} CONTENT "${source}")
endfunction()

# One thread cannot race. So a test that starts more must have this word in its name.
if(QAPCUDA_SANITIZE STREQUAL "thread")
  set(selection thread)
endif()

add_test_program(cpu_test cpu_test.cpp)
add_test(NAME cpu COMMAND cpu_test ${selection})
add_test_program(groups_test groups_test.cpp)
add_test(NAME groups COMMAND groups_test ${selection})
add_test_program(masks_test masks_test.cpp)
add_test(NAME masks COMMAND masks_test ${selection})
add_test_program(rounds_test rounds_test.cpp qap_plan)
add_test(NAME rounds COMMAND rounds_test ${selection})
add_test_program(sparse_test sparse_test.cpp qap_sparse)
add_test(NAME sparse COMMAND sparse_test ${selection})
set_tests_properties(sparse PROPERTIES COST 1)  # long, so it starts early
add_test_program(line_test line_test.cpp qap_line)
add_test(NAME line COMMAND line_test ${selection})
add_test_program(slicing_test slicing_test.cpp qap_slicing)
add_test(NAME slicing COMMAND slicing_test ${selection})
add_test_program(presolve_test presolve_test.cpp qap_blocks)
add_test(NAME presolve COMMAND presolve_test ${selection})
add_test_program(batch_test batch_test.cpp qap_batch)
add_test(NAME batch COMMAND batch_test ${selection})
add_test_program(soft_test soft_test.cpp)
add_test(NAME soft COMMAND soft_test ${selection})
add_test_program(twins_test twins_test.cpp)
add_test(NAME twins COMMAND twins_test ${selection})
add_test_program(exact_test exact_test.cpp qap_exact)
add_test(NAME exact COMMAND exact_test ${selection})
if(CMAKE_CROSSCOMPILING)
  target_compile_definitions(exact_test PRIVATE QAP_CROSS_COMPILED)
  target_compile_definitions(soft_test PRIVATE QAP_CROSS_COMPILED)
endif()

# The comparison with brute force must notice a bound that is one too high.
if(NOT QAP_NATIVE_ONLY)
  mutate(exact/bounding.cpp ${CMAKE_CURRENT_BINARY_DIR}/high_bounding.cpp
         "problem_.scale + least;" "problem_.scale + least + problem_.scale;")
  add_test_program(high_bound_test exact_test.cpp qap_exact)
  target_sources(high_bound_test PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/high_bounding.cpp)
  add_test(NAME mutant_high_bound COMMAND high_bound_test brute_force)
  set_tests_properties(mutant_high_bound PROPERTIES PASS_REGULAR_EXPRESSION "a false proof")
endif()

# The emulator's fibres are written for x86-64, and ThreadSanitizer cannot follow them.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64" AND NOT QAPCUDA_SANITIZE STREQUAL "thread")
  add_subdirectory(emulator)
  add_test_program(emulated_test cuda_test.cpp emulated_cuda emulator)
  add_test(NAME emulated_equals_cpu COMMAND emulated_test)
  set_tests_properties(emulated_equals_cpu PROPERTIES COST 1)  # long, so it starts early
  add_test_program(emulator_test emulator_test.cpp emulated_cuda emulator ${CMAKE_DL_LIBS})
  set_target_properties(emulator_test PROPERTIES ENABLE_EXPORTS ON)  # so that it can name its kernels
  add_test(NAME emulator COMMAND emulator_test)
  add_test_program(ptx_test ptx_test.cpp ptx_interpreter emulator)
  add_test(NAME ptx COMMAND ptx_test)
endif()

if(TARGET checked_cuda)
  add_test_program(checked_test checked_test.cpp checked_cuda emulator)
  add_test(NAME checked COMMAND checked_test)
  add_test_program(detector_test detector_test.cpp emulator)
  target_compile_options(detector_test PRIVATE -O0 -fsanitize=thread)
  add_test(NAME detector COMMAND detector_test)

  add_library(verdict OBJECT native/verdict.cpp)
  target_link_libraries(verdict PUBLIC qap_cpu emulator)
  target_compile_options(verdict PRIVATE -O0)
  function(expect_verdict backend verdict)
    add_executable(verdict_${backend})
    target_link_libraries(verdict_${backend} PRIVATE verdict ${backend})
    add_test(NAME mutant_${backend} COMMAND verdict_${backend})
    set_tests_properties(mutant_${backend} PROPERTIES PASS_REGULAR_EXPRESSION "${verdict}")
  endfunction()
  expect_verdict(checked_cuda "^agrees")
  expect_verdict(missing_barrier "a race .* shared memory")
  expect_verdict(missing_phase_barrier "a race")
  expect_verdict(missing_syncwarp "a race .* shared memory")
  expect_verdict(index_off_by_one "^differs|cost check|never ends")
  expect_verdict(plain_atomic "a race")
  expect_verdict(missing_wait "^differs|cost check|never ends")
endif()

# The same comparisons, on the PTX that nvcc made for each architecture.
if(TARGET ptx_cudart)
  add_test_program(compiled_test cuda_test.cpp ptx_cudart qap_cuda)
  target_sources(compiled_test PRIVATE native/compiled_test.cpp)
  target_compile_definitions(compiled_test PRIVATE QAP_EMULATED)
  foreach(architecture IN LISTS CMAKE_CUDA_ARCHITECTURES)
    string(REGEX REPLACE "[^0-9]" "" number ${architecture})  # none for "native"
    add_test(NAME compiled_${number} COMMAND compiled_test)
    set_tests_properties(compiled_${number} PROPERTIES ENVIRONMENT QAPCUDA_EMULATED_ARCH=${number} COST 2)
  endforeach()
endif()

# The check must catch what nvcc 13.0 makes of a Walk with padding (see cellular/walk.hpp).
if(TARGET ptx_cudart AND CMAKE_CUDA_COMPILER_VERSION MATCHES "^13\\.0\\.")
  set(padded ${CMAKE_CURRENT_BINARY_DIR}/padded_walk)
  mutate(cellular/walk.hpp ${padded}/cellular/walk.hpp
         "Stage : std::int32_t" "Stage : std::uint8_t"
         "int recipe = 0;\n  Random random;" "Random random;"
         "int shared = 0;" "int recipe = 0; int shared = 0;"
         "static_assert(" "static_assert(!")
  set(host_compiler $<$<BOOL:${CMAKE_CUDA_HOST_COMPILER}>:-ccbin=${CMAKE_CUDA_HOST_COMPILER}>)
  add_custom_command(OUTPUT ${padded}/kernels.ptx DEPENDS qap_cuda ${padded}/cellular/walk.hpp
    COMMAND ${CMAKE_CUDA_COMPILER} ${host_compiler} -std=c++17 -O3 -arch=compute_80 -ptx -I${padded}
            -I${PROJECT_SOURCE_DIR}/csrc ${PROJECT_SOURCE_DIR}/csrc/cuda/kernels.cu -o ${padded}/kernels.ptx
    COMMAND_EXPAND_LISTS)
  add_custom_target(padded_walk ALL DEPENDS ${padded}/kernels.ptx)
  add_test(NAME mutant_padded_walk COMMAND compiled_test across_launches)
  set_tests_properties(mutant_padded_walk PROPERTIES ENVIRONMENT QAPCUDA_EMULATED_PTX=${padded}
                       PASS_REGULAR_EXPRESSION "FAILED.*a register that nothing writes")
endif()

if(TARGET qap_cuda)
  add_test_program(hardware_test cuda_test.cpp qap_cuda)
  add_test(NAME hardware COMMAND hardware_test)
  set_tests_properties(hardware PROPERTIES SKIP_RETURN_CODE 77)
  if(CMAKE_CUDA_COMPILER_ID STREQUAL "NVIDIA")
    add_test(NAME ptxas_report COMMAND ${Python_EXECUTABLE} ${PROJECT_SOURCE_DIR}/bench/ptxas.py
                                       ${QAP_COMPILER_OUTPUT})
  endif()
endif()
