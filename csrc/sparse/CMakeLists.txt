add_library(qap_sparse STATIC
  annealing.cpp backtracking.cpp bound.cpp breeder.cpp colours.cpp crossover.cpp engine.cpp growth.cpp kd_tree.cpp
  lattice.cpp level.cpp link_space.cpp pairing.cpp patch.cpp point_space.cpp problem.cpp repair.cpp
  table_space.cpp thermostat.cpp tree_space.cpp weaving.cpp
  mapping/breeder.cpp mapping/cut.cpp mapping/cut_moves.cpp mapping/hierarchy.cpp
  mapping/multilevel.cpp mapping/smoothing.cpp
  matching/alike.cpp matching/breeder.cpp matching/candidates.cpp matching/confidence.cpp
  matching/evidence.cpp matching/founding.cpp matching/landmarks.cpp matching/overlap.cpp matching/overlap_annealing.cpp
  matching/percolation.cpp matching/seeding.cpp matching/soft_matching.cpp matching/unsettled.cpp)
target_link_libraries(qap_sparse PUBLIC qap_simd)
qap_add_dispatch(qap_sparse matching/dispatch.cpp)
qap_add_kernel(qap_sparse matching/kernel.cpp -O2)
if(NOT QAPCUDA_SANITIZE)
  target_compile_options(qap_sparse PRIVATE -O2)
endif()
# As one unit it compiles in half the time, which the first run needs.
set_target_properties(qap_sparse PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
