# SPDX-License-Identifier: BSD-3-Clause
file(GLOB sources CONFIGURE_DEPENDS */*.c)
add_library(nubi STATIC ${sources})
add_library(nubi::nubi ALIAS nubi)
nubi_source_target(nubi)
target_include_directories(nubi PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
