# SPDX-License-Identifier: BSD-3-Clause
set(NUBI_CRC "" CACHE STRING
  "NUBI_CRC_TINY, NUBI_CRC_FAST, NUBI_CRC_ARMV7, NUBI_CRC_ARMV8 or NUBI_CRC_CLMUL; empty to choose")

file(GLOB sources CONFIGURE_DEPENDS */*.c)
add_library(nubi STATIC ${sources})
add_library(nubi::nubi ALIAS nubi)
nubi_source_target(nubi)
target_include_directories(nubi PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
if(NUBI_CRC)
  target_compile_definitions(nubi PRIVATE NUBI_CRC=${NUBI_CRC})
endif()
