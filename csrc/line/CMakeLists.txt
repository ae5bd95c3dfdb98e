add_library(qap_line STATIC
  annealing.cpp breeding.cpp engine.cpp founding.cpp packing.cpp problem.cpp slider.cpp stretch.cpp)
target_link_libraries(qap_line PUBLIC qap_search)
if(NOT QAPCUDA_SANITIZE)
  target_compile_options(qap_line PRIVATE -O2)
endif()
set_target_properties(qap_line PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
