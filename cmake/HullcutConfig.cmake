include("${CMAKE_CURRENT_LIST_DIR}/HullcutTargets.cmake")
