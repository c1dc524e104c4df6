# SPDX-License-Identifier: BSD-3-Clause
set(tests size_limits size_clang)
add_test(NAME size_limits COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/limits)
add_test(NAME size_clang COMMAND sh -c "cmake --preset clang && cmake --build build/clang"
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
foreach(preset armv5 cortex-m0 cortex-m4 cortex-a aarch64 riscv)
  add_test(NAME size_${preset} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/target ${preset})
  list(APPEND tests size_${preset})
endforeach()
set_tests_properties(${tests} PROPERTIES TIMEOUT 600)
