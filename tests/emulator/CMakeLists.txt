add_library(emulator STATIC fibre.cpp launch.cpp races.cpp runtime.cpp scheduler.cpp)
target_include_directories(emulator PUBLIC include ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(emulator PUBLIC qap_plan Threads::Threads)

add_subdirectory(ptx)

# Parts of the CUDA back end as C++, with the files in the folder `name` in place of the real ones.
set(cuda ${PROJECT_SOURCE_DIR}/csrc/cuda)
function(add_part name)
  set_source_files_properties(${ARGN} PROPERTIES LANGUAGE CXX)
  add_library(${name} OBJECT ${ARGN})
  target_link_libraries(${name} PUBLIC emulator)
  target_include_directories(${name} BEFORE PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${name})
  # Kernels reinterpret shared and constant memory, as CUDA allows.
  target_compile_options(${name} PRIVATE -fno-strict-aliasing)
endfunction()

function(add_backend name)
  list(TRANSFORM ARGN REPLACE ".+" "$<TARGET_OBJECTS:\\0>")
  add_library(${name} STATIC ${ARGN})
  target_link_libraries(${name} PUBLIC emulator)
endfunction()

add_part(emulated_backend ${cuda}/backend.cpp ${cuda}/batch.cpp ${cuda}/runtime.cpp
         ${cuda}/soft_runs.cpp ${cuda}/tray.cpp)
add_part(emulated_mirror ${cuda}/mirror.cpp)
add_part(emulated_kernels ${cuda}/kernels.cu ${cuda}/batch_kernels.cu ${cuda}/soft_kernels.cu)
if(NOT QAPCUDA_SANITIZE)
  target_compile_options(emulated_kernels PRIVATE -O2)
endif()
set_target_properties(emulated_kernels PROPERTIES CXX_VISIBILITY_PRESET default)  # for dladdr()
add_backend(emulated_cuda emulated_backend emulated_mirror emulated_kernels)

# See races.hpp. Without weak symbols, the linker cannot pick an unchecked copy of a function.
# GCC then warns of duplicated constants; the plain build gives the real warnings.
set(checked -O0 -fsanitize=thread -fno-weak -w)

# A checked back end with one slip in `file`, which the tests must catch.
function(add_mutant name file original slip)
  set(copy ${CMAKE_CURRENT_BINARY_DIR}/slip_${name}/cuda/${file})
  mutate(cuda/${file} ${copy} "${original}" "${slip}")
  if(file STREQUAL "mirror.cpp")
    add_part(slip_${name} ${copy})
    add_backend(${name} emulated_backend slip_${name} checked_kernels checked_soft_kernels)
    return()
  elseif(file STREQUAL "soft_kernels.cu")
    add_part(slip_${name} ${copy})
    set(others checked_kernels)
  else()
    add_part(slip_${name} ${cuda}/kernels.cu)
    set(others checked_soft_kernels)
  endif()
  target_compile_options(slip_${name} PRIVATE ${checked})
  add_backend(${name} emulated_backend emulated_mirror slip_${name} ${others})
endfunction()

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT QAPCUDA_SANITIZE)
  foreach(source kernels batch_kernels soft_kernels)
    add_part(checked_${source} ${cuda}/${source}.cu)
    target_compile_options(checked_${source} PRIVATE ${checked})
  endforeach()
  add_backend(checked_cuda emulated_backend emulated_mirror checked_kernels checked_batch_kernels
              checked_soft_kernels)
  add_mutant(missing_phase_barrier soft_kernels.cu "Block::sync();  // the phase is complete" "")
  add_mutant(missing_barrier table.cuh "Team::sync();  // x is complete" "")
  add_mutant(missing_syncwarp table.cuh "Team::sync();  // the lines are changed"
             "if (!Team::kIsWarp) Team::sync();")
  add_mutant(index_off_by_one scanner.cuh "j_of(corner) + c < n_" "j_of(corner) + c < n_ - 1")
  add_mutant(plain_atomic build.cuh "atomicAdd(sum, totals[0]);" "*sum += totals[0];")
  add_mutant(missing_wait mirror.cpp "stream.wait();  // the copies have arrived" "")
endif()

# pytest loads this in place of qapcuda._cuda.
if(NOT QAP_NATIVE_ONLY)
  pybind11_add_module(emulated_module NO_EXTRAS ${PROJECT_SOURCE_DIR}/csrc/bindings/cuda.cpp)
  target_link_libraries(emulated_module PRIVATE emulated_cuda)
  target_compile_options(emulated_module PRIVATE -O0)
  set_target_properties(emulated_module PROPERTIES OUTPUT_NAME _cuda)
endif()
