# For add_subdirectory and FetchContent. It defines the targets of the installed package:
# geoplace::geoplace, the static library, and geoplace::shared. To install, use make.
cmake_minimum_required(VERSION 3.16)
project(geoplace LANGUAGES C)

set(GEOPLACE_RUST_TARGET "" CACHE STRING "Rust's name for the target, when cross-compiling")
set(GEOPLACE_CROSS_COMPILE "" CACHE STRING "The prefix of that target's binutils")
set(GEOPLACE_PROFILE c CACHE STRING "c for speed, or firmware for size")
set(GEOPLACE_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")

find_program(GEOPLACE_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
if(NOT GEOPLACE_CARGO)
    message(FATAL_ERROR "geoplace is built with Rust's cargo, which was not found; set GEOPLACE_CARGO")
endif()
if(CMAKE_CROSSCOMPILING AND NOT GEOPLACE_RUST_TARGET)
    message(FATAL_ERROR "Set GEOPLACE_RUST_TARGET to cross-compile geoplace")
endif()

# Rust's default on Windows is MSVC, whose archives MinGW cannot link.
if(MINGW AND NOT GEOPLACE_RUST_TARGET AND CMAKE_SIZEOF_VOID_P EQUAL 8)
    set(GEOPLACE_RUST_TARGET x86_64-pc-windows-gnu)
endif()

set(archive "${GEOPLACE_CARGO_TARGET_DIR}/${GEOPLACE_RUST_TARGET}/${GEOPLACE_PROFILE}")
string(APPEND archive "/${CMAKE_STATIC_LIBRARY_PREFIX}geoplace${CMAKE_STATIC_LIBRARY_SUFFIX}")
get_filename_component(archive "${archive}" ABSOLUTE)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.rs)

add_custom_command(OUTPUT "${archive}"
    COMMAND "${GEOPLACE_CARGO}" rustc --locked --lib --profile ${GEOPLACE_PROFILE}
        --no-default-features --features c-runtime --crate-type staticlib
        --target-dir "${GEOPLACE_CARGO_TARGET_DIR}"
        "$<$<BOOL:${GEOPLACE_RUST_TARGET}>:--target=${GEOPLACE_RUST_TARGET}>"
    COMMAND "${CMAKE_COMMAND}" -E touch_nocreate "${archive}"
    DEPENDS ${sources} Cargo.toml Cargo.lock
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    COMMAND_EXPAND_LISTS USES_TERMINAL VERBATIM)

if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
    set(library "${PROJECT_BINARY_DIR}/libgeoplace.a")
    set(object "${PROJECT_BINARY_DIR}/geoplace.o")
    add_custom_command(OUTPUT "${library}" "${object}"
        COMMAND "${CMAKE_COMMAND}" -E env "CROSS_COMPILE=${GEOPLACE_CROSS_COMPILE}"
            sh "${PROJECT_SOURCE_DIR}/packaging/seal-archive.sh" "${archive}" "${PROJECT_BINARY_DIR}"
        DEPENDS "${archive}" packaging/seal-archive.sh
        VERBATIM)
else()
    set(library "${archive}")
endif()
add_custom_target(geoplace_build ALL DEPENDS "${library}")

add_library(geoplace::geoplace STATIC IMPORTED GLOBAL)
add_dependencies(geoplace::geoplace geoplace_build)
set_target_properties(geoplace::geoplace PROPERTIES
    IMPORTED_LOCATION "${library}"
    INTERFACE_INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/include")

get_property(has_shared_libraries GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS)
if(NOT has_shared_libraries)
    return()
elseif(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
    add_library(geoplace_shared SHARED EXCLUDE_FROM_ALL "${object}")
else()
    # The C toolchain links the archive, and so brings the system's own start-up code.
    file(GENERATE OUTPUT "${PROJECT_BINARY_DIR}/shared.c" CONTENT "#include <geoplace.h>\n")
    add_library(geoplace_shared SHARED EXCLUDE_FROM_ALL "${PROJECT_BINARY_DIR}/shared.c")
    target_link_libraries(geoplace_shared PRIVATE geoplace::geoplace)
endif()
if(APPLE)
    target_link_options(geoplace_shared PRIVATE
        "LINKER:-dead_strip,-u,_geoplace_version,-exported_symbol,_geoplace_*")
elseif(WIN32)
    file(STRINGS include/geoplace.h exports REGEX "^GEOPLACE_API ")
    string(REGEX MATCHALL "geoplace_[a-z0-9_]+\\(" exports "${exports}")
    string(REPLACE "(" "\n" exports "EXPORTS(" ${exports})
    file(GENERATE OUTPUT "${PROJECT_BINARY_DIR}/geoplace.def" CONTENT "${exports}")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS include/geoplace.h)
    target_sources(geoplace_shared PRIVATE "${PROJECT_BINARY_DIR}/geoplace.def")
endif()
add_library(geoplace::shared ALIAS geoplace_shared)
add_dependencies(geoplace_shared geoplace_build)
target_include_directories(geoplace_shared INTERFACE include)
target_compile_definitions(geoplace_shared INTERFACE GEOPLACE_SHARED)
# SOVERSION is the Makefile's ABI.
set_target_properties(geoplace_shared PROPERTIES OUTPUT_NAME geoplace SOVERSION 0 LINKER_LANGUAGE C)
