add_library(qap_exact STATIC
  assignment.cpp bounding.cpp branching.cpp node.cpp orbits.cpp problem.cpp proof.cpp sorting.cpp)
target_link_libraries(qap_exact PUBLIC qap_search)
if(NOT QAPCUDA_SANITIZE)
  target_compile_options(qap_exact PRIVATE -O2)
endif()
set_target_properties(qap_exact PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# Apart, so that a test can link a faulty copy in its place.
set_source_files_properties(bounding.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
qap_add_dispatch(qap_exact dispatch.cpp)
qap_add_kernel(qap_exact kernel.cpp -O2)
