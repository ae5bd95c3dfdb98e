add_library(qap_cpu STATIC backend.cpp dispatch.cpp sparse_sweeper.cpp)
target_link_libraries(qap_cpu PUBLIC qap_cellular)
qap_add_kernel(qap_cpu kernel.cpp)
