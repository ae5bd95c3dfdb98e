add_library(qap_sparse STATIC
  rows.cpp)
target_link_libraries(qap_sparse PUBLIC qap_search)
target_compile_options(qap_sparse PRIVATE -O2)
