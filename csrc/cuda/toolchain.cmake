# Enables CUDA if toolchain.py finds a compiler, and sets QAP_CUDA_* from what it found.
execute_process(
  COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/toolchain.py
  OUTPUT_VARIABLE found COMMAND_ERROR_IS_FATAL ANY)
if(NOT found)
  message(NOTICE "qapcuda: no CUDA 12 or 13 compiler in use; building the CPU back end only")
  return()
endif()
list(POP_FRONT found compiler QAP_CUDA_MAJOR minor QAP_CUDA_RUNTIME_DIR)
set(CMAKE_CUDA_COMPILER ${compiler} CACHE FILEPATH "The CUDA compiler")

# Code for x.0 runs on every x.y. PTX for the oldest serves all other and future cards.
if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
  if(QAP_CUDA_MAJOR EQUAL 12)
    set(CMAKE_CUDA_ARCHITECTURES 60 70-real 80-real 90-real)
  else()
    set(CMAKE_CUDA_ARCHITECTURES 75 80-real 90-real 100-real 120-real)
  endif()
endif()
set(CMAKE_CUDA_STANDARD 17)
set(CMAKE_CUDA_RUNTIME_LIBRARY Shared)
set(CMAKE_CUDA_VISIBILITY_PRESET hidden)
enable_language(CUDA)
find_package(CUDAToolkit REQUIRED)
message(NOTICE "qapcuda: building the CUDA ${QAP_CUDA_MAJOR}.${minor} back end with ${compiler}")
