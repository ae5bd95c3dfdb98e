add_library(qap_presolve STATIC
  anchoring.cpp auction.cpp axis.cpp climb.cpp in_full.cpp in_rows.cpp matrix.cpp offsets.cpp on_line.cpp
  placing.cpp presolved.cpp repair.cpp scaling.cpp slope.cpp structure.cpp tiers.cpp values.cpp)
target_link_libraries(qap_presolve PUBLIC qap_exact qap_line qap_sparse)
if(NOT QAPCUDA_SANITIZE)
  target_compile_options(qap_presolve PRIVATE -O2)
endif()
set_target_properties(qap_presolve PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
