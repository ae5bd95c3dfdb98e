# Enables CUDA if toolchain.py finds a compiler, and sets QAP_CUDA_* from what it found.
execute_process(
  COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/toolchain.py ${PROJECT_BINARY_DIR}/toolkit
  OUTPUT_VARIABLE found ERROR_VARIABLE QAP_CUDA_COMPLAINTS ECHO_ERROR_VARIABLE COMMAND_ERROR_IS_FATAL ANY)
if(NOT found)
  message(NOTICE "qapcuda: no CUDA 12 or 13 compiler in use; building the CPU back end only")
  return()
endif()
list(POP_FRONT found compiler QAP_CUDA_MAJOR minor QAP_CUDA_RUNTIME_DIR)

# CMake looks at the compiler and at these variables once for a build folder. After a change, it has
# to forget what it saw.
string(JOIN " " choice ${compiler} ${QAP_CUDA_MAJOR}.${minor} "architectures=$ENV{CUDAARCHS}"
       "host=$ENV{CUDAHOSTCXX}" "flags=$ENV{CUDAFLAGS}" "toolkit=$ENV{CUDAToolkit_ROOT}")
set(seen ${PROJECT_BINARY_DIR}/CMakeFiles/${CMAKE_VERSION}/CMakeCUDACompiler.cmake)
if(DEFINED CACHE{CMAKE_CUDA_COMPILER} AND NOT choice STREQUAL "$CACHE{QAP_CUDA_CHOICE}"
   AND (DEFINED CACHE{QAP_CUDA_CHOICE} OR EXISTS ${seen}))
  file(REMOVE ${seen})
  get_cmake_property(cached CACHE_VARIABLES)
  list(FILTER cached INCLUDE REGEX "^(CMAKE_|_cmake_|_)?CUDA")
  foreach(variable IN LISTS cached)
    unset(${variable} CACHE)
  endforeach()
endif()
set(QAP_CUDA_CHOICE "${choice}" CACHE INTERNAL "")
set(CMAKE_CUDA_COMPILER ${compiler} CACHE FILEPATH "The CUDA compiler")

if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND "$ENV{CUDAARCHS}" STREQUAL "")
  set(CMAKE_CUDA_ARCHITECTURES ${found})  # the rest of the list
endif()
set(QAP_COMPILER_OUTPUT ${PROJECT_BINARY_DIR}/nvcc)  # see keep_output.sh
set(CMAKE_CUDA_STANDARD 17)
set(CMAKE_CUDA_RUNTIME_LIBRARY Shared)
set(CMAKE_CUDA_VISIBILITY_PRESET hidden)
enable_language(CUDA)
find_package(CUDAToolkit REQUIRED)
message(NOTICE "qapcuda: building the CUDA ${QAP_CUDA_MAJOR}.${minor} back end with ${compiler}")
