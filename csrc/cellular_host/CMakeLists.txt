add_library(qap_cellular STATIC engine.cpp ledger.cpp)
set_target_properties(qap_cellular PROPERTIES UNITY_BUILD ON)
target_link_libraries(qap_cellular PUBLIC qap_search)
