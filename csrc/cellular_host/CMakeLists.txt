add_library(qap_cellular STATIC engine.cpp)
target_link_libraries(qap_cellular PUBLIC qap_search)
