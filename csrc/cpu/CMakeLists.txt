add_library(qap_cpu STATIC
  backend.cpp cutting.cpp cycling.cpp dispatch.cpp host_recipes.cpp quotient.cpp regrouping.cpp
  sparse_sweeper.cpp window.cpp)
set_target_properties(qap_cpu PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(qap_cpu PUBLIC qap_cellular)
qap_add_kernel(qap_cpu kernel.cpp)
qap_add_kernel(qap_cpu dots.cpp)
