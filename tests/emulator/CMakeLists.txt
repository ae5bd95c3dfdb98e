add_library(emulator STATIC fibre.cpp runtime.cpp scheduler.cpp)
target_include_directories(emulator PUBLIC include ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(emulator PUBLIC qap_plan Threads::Threads)

set(cuda ${PROJECT_SOURCE_DIR}/csrc/cuda)
add_library(emulated_host OBJECT ${cuda}/backend.cpp ${cuda}/runtime.cpp)
target_link_libraries(emulated_host PUBLIC emulator)

# The CUDA back end as C++, with the headers in ARGN taking precedence over the real ones.
set_source_files_properties(${cuda}/kernels.cu PROPERTIES LANGUAGE CXX)
function(add_emulated_backend name)
  add_library(${name} STATIC ${cuda}/kernels.cu $<TARGET_OBJECTS:emulated_host>)
  target_link_libraries(${name} PUBLIC emulator)
  target_include_directories(${name} BEFORE PRIVATE ${ARGN})
  # Kernels reinterpret shared and constant memory, as CUDA allows.
  target_compile_options(${name} PRIVATE -fno-strict-aliasing)
endfunction()
add_emulated_backend(emulated_cuda)

# A back end with one slip in table.cuh, which the tests must catch.
function(add_mutant name original slip)
  file(READ ${cuda}/table.cuh source)
  string(REPLACE "${original}" "${slip}" mutated "${source}")
  if(mutated STREQUAL source)
    message(FATAL_ERROR "table.cuh no longer contains: ${original}")
  endif()
  file(GENERATE OUTPUT ${name}/cuda/table.cuh CONTENT "${mutated}")
  add_emulated_backend(${name} ${CMAKE_CURRENT_BINARY_DIR}/${name})
  target_compile_options(${name} PRIVATE -O0)
endfunction()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${cuda}/table.cuh)
add_mutant(missing_barrier "__syncthreads();  // x is complete" "")
add_mutant(index_off_by_one "column <= last;" "column < last;")

# pytest loads this in place of qapcuda._cuda.
if(NOT QAP_NATIVE_ONLY)
  pybind11_add_module(emulated_module NO_EXTRAS ${PROJECT_SOURCE_DIR}/csrc/bindings/cuda.cpp)
  target_link_libraries(emulated_module PRIVATE emulated_cuda)
  target_compile_options(emulated_module PRIVATE -O0)
  set_target_properties(emulated_module PROPERTIES OUTPUT_NAME _cuda)
endif()
