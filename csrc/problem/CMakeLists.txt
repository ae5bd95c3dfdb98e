add_library(qap_problem STATIC
  groups.cpp matrix_part.cpp penalties.cpp polish.cpp problem.cpp rows.cpp seating.cpp symmetry.cpp)
target_include_directories(qap_problem PUBLIC ${PROJECT_SOURCE_DIR}/csrc)
set_target_properties(qap_problem PROPERTIES UNITY_BUILD ON)
