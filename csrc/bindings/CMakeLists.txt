# pybind11 is slow to compile, so this is one unit, barely optimised: long loops belong elsewhere.
# The made-up dependency has Ninja start it first, instead of running it last and alone.
add_library(qap_bindings OBJECT
  batch.cpp blocks.cpp core.cpp exact.cpp line.cpp presolve.cpp probes.cpp search.cpp slicing.cpp
  sparse.cpp text.cpp)
target_include_directories(qap_bindings PRIVATE ${PROJECT_SOURCE_DIR}/csrc)
target_link_libraries(qap_bindings PRIVATE pybind11::headers Python::Module)
target_compile_options(qap_bindings PRIVATE -Og)
set_target_properties(qap_bindings PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
add_dependencies(qap_problem qap_bindings)

# A conda environment loads its own libstdc++, which is often older than the compiler's. So a module
# carries a private copy of what it uses, wherever the compiler has one to link.
include(CheckLinkerFlag)
if(LINUX)
  check_linker_flag(CXX -static-libstdc++ QAP_HAS_STATIC_LIBSTDCXX)
endif()
function(add_module name)
  pybind11_add_module(${name} NO_EXTRAS ${ARGN})
  install(TARGETS ${name} DESTINATION qapcuda)
  if(QAP_HAS_STATIC_LIBSTDCXX)
    set(exports ${CMAKE_CURRENT_BINARY_DIR}/${name}.exports)
    file(GENERATE OUTPUT ${exports} CONTENT "{ global: PyInit_${name}; local: *; };\n")
    target_link_options(${name} PRIVATE
      -static-libstdc++ LINKER:--version-script=${exports} LINKER:--gc-sections)
  endif()
endfunction()

add_module(_core $<TARGET_OBJECTS:qap_bindings>)
target_link_libraries(_core PRIVATE qap_batch qap_blocks qap_exact qap_slicing qap_text)

if(TARGET qap_cuda)
  add_module(_cuda cuda.cpp)
  target_compile_options(_cuda PRIVATE -Os)
  target_link_libraries(_cuda PRIVATE qap_cuda)
  # pip's runtime, not the toolkit's. The text file lets Python find it in other site-packages.
  set_target_properties(_cuda PROPERTIES INSTALL_RPATH "$ORIGIN/../${QAP_CUDA_RUNTIME_DIR}")
  file(GENERATE OUTPUT cuda_runtime.txt CONTENT "${QAP_CUDA_RUNTIME_DIR}/libcudart.so.${QAP_CUDA_MAJOR}\n")
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/cuda_runtime.txt DESTINATION qapcuda)
elseif(QAP_CUDA_COMPLAINTS)
  # pip hides what a build prints, so the package repeats it to whoever asks for a GPU.
  string(REPLACE "qapcuda: passing" "the build passed" why "${QAP_CUDA_COMPLAINTS}")
  file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/why_no_cuda.txt "${why}")
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/why_no_cuda.txt DESTINATION qapcuda)
endif()
