add_library(qap_slicing STATIC
  annealing.cpp cells.cpp engine.cpp estimate.cpp fitting.cpp floor.cpp forest.cpp founding.cpp genes.cpp
  moves.cpp problem.cpp zones.cpp)
target_link_libraries(qap_slicing PUBLIC qap_search)
if(NOT QAPCUDA_SANITIZE)
  target_compile_options(qap_slicing PRIVATE -O2 -fno-math-errno)
endif()
set_target_properties(qap_slicing PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
