# The interpreter of PTX. Its loops over a warp's lanes want this machine's widest vectors.
add_library(ptx_interpreter OBJECT
  assembler.cpp grid.cpp memory.cpp module.cpp operations.cpp registers.cpp tokens.cpp)
target_include_directories(ptx_interpreter PUBLIC ${PROJECT_SOURCE_DIR}/csrc ${PROJECT_SOURCE_DIR}/tests)
target_compile_options(ptx_interpreter PRIVATE -march=native)
set_target_properties(ptx_interpreter PROPERTIES UNITY_BUILD ON)

# It is compiled against the toolkit's own headers, whose structures differ between releases.
if(TARGET qap_cuda AND CMAKE_CUDA_COMPILER_ID STREQUAL "NVIDIA")
  add_library(ptx_cudart SHARED cudart.cpp ../launch.cpp ../runtime.cpp)
  target_link_libraries(ptx_cudart PRIVATE ptx_interpreter Threads::Threads)
  target_include_directories(ptx_cudart SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
  target_compile_definitions(ptx_cudart PRIVATE QAP_PTX_FOLDER="${QAP_COMPILER_OUTPUT}")
  set_target_properties(ptx_cudart PROPERTIES CXX_VISIBILITY_PRESET default)
endif()
