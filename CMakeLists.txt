cmake_minimum_required(VERSION 3.18)
project(gfreduce LANGUAGES CXX)

option(GFREDUCE_SANITIZE "Build the kernel with the address and undefined-behaviour sanitizers" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

set(src gfreduce/kernel/src)
set(sources
    bind_finding bind_planning bind_sampling derivation elimination expansion graph grid lanes_portable lift lines
    module multipliers plan program propagation sampler sparse_echelon workbench)

# Only these two files may use the vector instructions, and they are called only where the processor has them.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    list(APPEND sources lanes_avx2 lanes_ifma)
    set_source_files_properties(${src}/lanes_avx2.cpp PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma;-ffp-contract=off")
    set_source_files_properties(${src}/lanes_ifma.cpp PROPERTIES COMPILE_OPTIONS "-mavx512f;-mavx512ifma")
    set_source_files_properties(${src}/sampler.cpp PROPERTIES COMPILE_DEFINITIONS GFREDUCE_X86_64)
endif()
list(TRANSFORM sources REPLACE "(.+)" "${src}/\\1.cpp")

nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
target_compile_options(_core PRIVATE -Wall -Wextra)
target_link_libraries(_core PRIVATE Threads::Threads)

if(GFREDUCE_SANITIZE)
    target_compile_options(_core PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all -g -D_GLIBCXX_ASSERTIONS)
    target_link_options(_core PRIVATE -fsanitize=address,undefined)
endif()

install(TARGETS _core LIBRARY DESTINATION gfreduce/kernel)
