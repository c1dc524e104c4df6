# SPDX-License-Identifier: BSD-3-Clause
cmake_minimum_required(VERSION 3.21)

file(STRINGS include/nubi/nubi.h version_line REGEX "define NUBI_VERSION ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" nubi_version "${version_line}")
project(nubi VERSION ${nubi_version} DESCRIPTION "UBI for bootloaders" LANGUAGES C)

if(CMAKE_SYSTEM_NAME STREQUAL "Generic")
  set(NUBI_HOSTED OFF)
else()
  set(NUBI_HOSTED ON)
endif()

option(NUBI_TOOL "Build the host tool" ${PROJECT_IS_TOP_LEVEL})
option(NUBI_INSTALL "Add the rules for cmake --install and cpack" ${PROJECT_IS_TOP_LEVEL})
option(NUBI_TESTS "Build the tests (needs cmocka)" OFF)
option(NUBI_STRICT "Compile nubi's own source with strict warnings as errors" OFF)
set(NUBI_BOARD "" CACHE STRING "The bare-metal loader to build: a folder of board/")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()

# The settings of every target outside test/. None of them reaches a user's own targets.
function(nubi_source_target target)
  set_target_properties(${target} PROPERTIES C_STANDARD 11 C_STANDARD_REQUIRED ON)
  if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${target} PRIVATE -ffunction-sections -fdata-sections)
  endif()
  if(NUBI_STRICT)
    target_compile_options(${target} PRIVATE $<$<COMPILE_LANGUAGE:C>:-Wall -Wextra -Wconversion
      -Wshadow -Wvla -Wcast-align -Wcast-qual -Wundef -Wstrict-prototypes -Wmissing-prototypes
      -Werror>)
  endif()
endfunction()

add_subdirectory(src)
add_subdirectory(port)
add_subdirectory(board)

if(NUBI_INSTALL)
  include(port/package/install.cmake)
endif()

if(NUBI_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()
