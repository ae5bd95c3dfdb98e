pybind11_add_module(_core NO_EXTRAS OPT_SIZE core.cpp probes.cpp search.cpp)
target_link_libraries(_core PRIVATE qap_cpu)
set_target_properties(_core PROPERTIES UNITY_BUILD ON)  # pybind11 is slow to compile
install(TARGETS _core DESTINATION qapcuda)

if(TARGET qap_cuda)
  pybind11_add_module(_cuda NO_EXTRAS OPT_SIZE cuda.cpp)
  target_link_libraries(_cuda PRIVATE qap_cuda)
  # pip's runtime, not the toolkit's. The text file lets Python find it in other site-packages.
  set_target_properties(_cuda PROPERTIES INSTALL_RPATH "$ORIGIN/../${QAP_CUDA_RUNTIME_DIR}")
  file(GENERATE OUTPUT cuda_runtime.txt CONTENT "${QAP_CUDA_RUNTIME_DIR}/libcudart.so.${QAP_CUDA_MAJOR}\n")
  install(TARGETS _cuda DESTINATION qapcuda)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/cuda_runtime.txt DESTINATION qapcuda)
endif()
