# Part of the CPU back end's unit, since the two share most of their headers.
target_sources(qap_cpu PRIVATE
  cutting.cpp cycling.cpp host_recipes.cpp quotient.cpp regrouping.cpp twinning.cpp window.cpp)
