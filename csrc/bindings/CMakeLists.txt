# pybind11 is slow to compile, so this is one unit, lightly optimised. The made-up dependency has
# Ninja start it first, instead of running it last and alone.
add_library(qap_bindings OBJECT
  core.cpp exact.cpp probes.cpp search.cpp softassign.cpp sparse.cpp text.cpp)
target_include_directories(qap_bindings PRIVATE ${PROJECT_SOURCE_DIR}/csrc)
target_link_libraries(qap_bindings PRIVATE pybind11::headers Python::Module)
target_compile_options(qap_bindings PRIVATE -Os)
set_target_properties(qap_bindings PROPERTIES UNITY_BUILD ON)
add_dependencies(qap_problem qap_bindings)

pybind11_add_module(_core NO_EXTRAS $<TARGET_OBJECTS:qap_bindings>)
target_link_libraries(_core PRIVATE qap_exact qap_softassign qap_text)
install(TARGETS _core DESTINATION qapcuda)

if(TARGET qap_cuda)
  pybind11_add_module(_cuda NO_EXTRAS cuda.cpp)
  target_compile_options(_cuda PRIVATE -Os)
  target_link_libraries(_cuda PRIVATE qap_cuda)
  # pip's runtime, not the toolkit's. The text file lets Python find it in other site-packages.
  set_target_properties(_cuda PROPERTIES INSTALL_RPATH "$ORIGIN/../${QAP_CUDA_RUNTIME_DIR}")
  file(GENERATE OUTPUT cuda_runtime.txt CONTENT "${QAP_CUDA_RUNTIME_DIR}/libcudart.so.${QAP_CUDA_MAJOR}\n")
  install(TARGETS _cuda DESTINATION qapcuda)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/cuda_runtime.txt DESTINATION qapcuda)
endif()
