# A user's project. It takes geoplace from GEOPLACE_URL, from GEOPLACE_SOURCE, or else from the system.
cmake_minimum_required(VERSION 3.16)
project(user LANGUAGES C CXX)

if(GEOPLACE_URL)
    include(FetchContent)
    FetchContent_Declare(geoplace GIT_REPOSITORY "${GEOPLACE_URL}" GIT_TAG "${GEOPLACE_COMMIT}")
    FetchContent_MakeAvailable(geoplace)
elseif(GEOPLACE_SOURCE)
    add_subdirectory("${GEOPLACE_SOURCE}" geoplace)
else()
    find_package(geoplace 0.1 REQUIRED)
endif()

add_executable(static_c first_plan.c)
target_link_libraries(static_c geoplace::geoplace)

add_executable(shared_cpp first_plan.cpp)
target_compile_features(shared_cpp PRIVATE cxx_std_17)
target_link_libraries(shared_cpp geoplace::shared)
