add_library(qap_softassign STATIC centred.cpp softassign.cpp)
target_link_libraries(qap_softassign PUBLIC qap_cpu qap_sparse)
set_target_properties(qap_softassign PROPERTIES UNITY_BUILD ON)
