# Enables CUDA if toolchain.py finds a compiler, and sets QAP_CUDA_* from what it found.
execute_process(
  COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/toolchain.py ${PROJECT_BINARY_DIR}/toolkit
  OUTPUT_VARIABLE found COMMAND_ERROR_IS_FATAL ANY)
if(NOT found)
  message(NOTICE "qapcuda: no CUDA 12 or 13 compiler in use; building the CPU back end only")
  return()
endif()
list(POP_FRONT found compiler QAP_CUDA_MAJOR minor QAP_CUDA_RUNTIME_DIR)
set(CMAKE_CUDA_COMPILER ${compiler} CACHE FILEPATH "The CUDA compiler")

if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  set(CMAKE_CUDA_ARCHITECTURES ${found})  # the rest of the list
endif()
set(QAP_COMPILER_OUTPUT ${PROJECT_BINARY_DIR}/nvcc)  # see keep_output.sh
set(CMAKE_CUDA_STANDARD 17)
set(CMAKE_CUDA_RUNTIME_LIBRARY Shared)
set(CMAKE_CUDA_VISIBILITY_PRESET hidden)
enable_language(CUDA)
find_package(CUDAToolkit REQUIRED)
message(NOTICE "qapcuda: building the CUDA ${QAP_CUDA_MAJOR}.${minor} back end with ${compiler}")
