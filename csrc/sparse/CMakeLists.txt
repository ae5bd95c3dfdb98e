add_library(qap_sparse STATIC
  annealing.cpp breeder.cpp candidates.cpp colours.cpp crossover.cpp cut.cpp cut_moves.cpp
  dispatch.cpp engine.cpp evidence.cpp floor.cpp growth.cpp hierarchy.cpp kd_tree.cpp lattice.cpp
  level.cpp link_space.cpp mapping.cpp matching.cpp multilevel.cpp pairing.cpp patch.cpp
  point_space.cpp problem.cpp repair.cpp rows.cpp smoothing.cpp soft_matching.cpp table_space.cpp
  thermostat.cpp tree_space.cpp)
target_link_libraries(qap_sparse PUBLIC qap_search)
if(NOT QAPCUDA_SANITIZE)
  target_compile_options(qap_sparse PRIVATE -O2)
endif()
# As one unit it compiles in half the time, which the first run needs.
set_target_properties(qap_sparse PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
qap_add_kernel(qap_sparse soft_kernel.cpp -O2)
