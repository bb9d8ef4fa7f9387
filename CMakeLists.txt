cmake_minimum_required(VERSION 3.18)
project(gfreduce LANGUAGES CXX)

option(GFREDUCE_SANITIZE "Build the kernel with the address and undefined-behaviour sanitizers" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

set(src gfreduce/kernel/src)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${src}/*.cpp)

# Only files named so may use the vector instructions, and they are called only where the processor has them.
file(GLOB_RECURSE avx2_sources CONFIGURE_DEPENDS ${src}/*_avx2.cpp)
file(GLOB_RECURSE ifma_sources CONFIGURE_DEPENDS ${src}/*_ifma.cpp)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    set_source_files_properties(${avx2_sources} PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma;-ffp-contract=off")
    set_source_files_properties(${ifma_sources} PROPERTIES COMPILE_OPTIONS "-mavx512f;-mavx512ifma")
    set(definitions GFREDUCE_X86_64)
else()
    list(REMOVE_ITEM sources ${avx2_sources} ${ifma_sources})
endif()

nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
target_include_directories(_core PRIVATE ${src})
target_compile_definitions(_core PRIVATE ${definitions})
target_compile_options(_core PRIVATE -Wall -Wextra)
target_link_libraries(_core PRIVATE Threads::Threads)

if(GFREDUCE_SANITIZE)
    target_compile_options(_core PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all -g -D_GLIBCXX_ASSERTIONS)
    target_link_options(_core PRIVATE -fsanitize=address,undefined)
endif()

install(TARGETS _core LIBRARY DESTINATION gfreduce/kernel)
