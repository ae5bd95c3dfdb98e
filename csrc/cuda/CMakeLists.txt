# The planning needs no CUDA, so that its tests and tables need none.
add_library(qap_plan STATIC EXCLUDE_FROM_ALL host_children.cpp packing.cpp plan.cpp schedule.cpp soft_plan.cpp)
target_link_libraries(qap_plan PUBLIC qap_batch)
set_target_properties(qap_plan PROPERTIES UNITY_BUILD ON)

if(QAP_CUDA_MAJOR)
  add_library(qap_cuda STATIC backend.cpp batch.cpp mirror.cpp runtime.cpp soft_runs.cpp tray.cpp
                              kernels.cu batch_kernels.cu soft_kernels.cu)
  target_link_libraries(qap_cuda PUBLIC qap_plan CUDA::cudart)
  # Without fused multiply-adds, floats are rounded as on the CPU.
  target_compile_options(qap_cuda PRIVATE
    $<$<COMPILE_LANG_AND_ID:CUDA,NVIDIA>:--threads=0 --fmad=false>
    $<$<COMPILE_LANG_AND_ID:CUDA,Clang>:-Wno-unknown-cuda-version -ffp-contract=off>)
  if(CMAKE_CUDA_COMPILER_ID STREQUAL "NVIDIA")
    set_property(TARGET qap_cuda PROPERTY CUDA_COMPILER_LAUNCHER
                 sh ${CMAKE_CURRENT_SOURCE_DIR}/keep_output.sh ${QAP_COMPILER_OUTPUT})
  endif()
endif()
