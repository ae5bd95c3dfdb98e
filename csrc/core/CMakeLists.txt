add_library(qap_core STATIC matching.cpp part.cpp polish.cpp problem.cpp search.cpp symmetry.cpp)
target_include_directories(qap_core PUBLIC ${PROJECT_SOURCE_DIR}/csrc)
