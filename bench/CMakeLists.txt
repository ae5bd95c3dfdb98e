# `ctest -L bench -V` runs these and shows their tables. They measure; they do not judge.
function(add_benchmark name)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE harness ${ARGN})
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS bench RUN_SERIAL ON SKIP_RETURN_CODE 77
                       ENVIRONMENT "QAPLIB_DEFAULT_DIR=${PROJECT_SOURCE_DIR}/../shared/qaplib")
endfunction()

if(QAP_NATIVE_ONLY)
  return()
endif()
add_benchmark(cpu_bench)
add_benchmark(soft_bench)
add_benchmark(idling qap_plan)
if(TARGET qap_cuda)
  add_benchmark(cuda_bench qap_cuda)
endif()

if(TARGET emulated_cuda)
  add_executable(record record.cpp)
  target_link_libraries(record PRIVATE qap_cpu emulated_cuda ${CMAKE_DL_LIBS})
  target_compile_options(record PRIVATE -O0)
  set_target_properties(record PROPERTIES ENABLE_EXPORTS ON)  # so that it can name its kernels
  # The targets are for one compiler's code for one card.
  if(CMAKE_CUDA_COMPILER_ID STREQUAL "NVIDIA" AND CMAKE_CUDA_COMPILER_VERSION MATCHES "^13\\.0\\."
     AND "80-real" IN_LIST CMAKE_CUDA_ARCHITECTURES)
    add_test(NAME step_targets COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/kernels.py
                                       ${PROJECT_BINARY_DIR})
    set_tests_properties(step_targets PROPERTIES COST 2)  # the longest, so it starts first
    add_test(NAME product_targets COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/products.py
                                          ${PROJECT_BINARY_DIR})
  endif()
endif()

add_executable(placements placements.cpp)
target_link_libraries(placements PRIVATE qap_plan)

# The plain rival of the Python benchmarks, with every advantage that a compiler can give it.
add_executable(robust_tabu robust_tabu.cpp)
target_include_directories(robust_tabu PRIVATE ${PROJECT_SOURCE_DIR}/csrc)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  target_compile_options(robust_tabu PRIVATE -march=native)
endif()
