add_library(qap_cpu STATIC backend.cpp soft_runs.cpp sparse_sweeper.cpp)
set_target_properties(qap_cpu PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(qap_cpu PUBLIC qap_cellular qap_soft)
