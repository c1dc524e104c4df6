# SPDX-License-Identifier: BSD-3-Clause
# A user's project. It gets nubi from an install, from NUBI_PATH or from NUBI_URL.
cmake_minimum_required(VERSION 3.21)
project(user C)

if(NUBI_PATH)
  add_subdirectory(${NUBI_PATH} nubi)
elseif(NUBI_URL)
  include(FetchContent)
  FetchContent_Declare(nubi GIT_REPOSITORY ${NUBI_URL} GIT_TAG main)
  FetchContent_MakeAvailable(nubi)
else()
  find_package(nubi 0.1 REQUIRED)
endif()

add_executable(user main.c readme.c)
target_link_libraries(user PRIVATE nubi::nubi nubi::sim)
