add_library(qap_search STATIC search.cpp thread_pool.cpp)
target_link_libraries(qap_search PUBLIC qap_problem Threads::Threads)
