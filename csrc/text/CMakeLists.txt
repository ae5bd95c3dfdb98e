add_library(qap_text STATIC cells.cpp numbers.cpp)
target_include_directories(qap_text PUBLIC ${PROJECT_SOURCE_DIR}/csrc)
set_target_properties(qap_text PROPERTIES UNITY_BUILD ON)
