# SPDX-License-Identifier: BSD-3-Clause
add_library(cmd_shell OBJECT shell.c)
target_link_libraries(cmd_shell PUBLIC nubi::nubi)

foreach(name partition reading writing)
  nubi_cmocka_test(cmd_${name} SOURCES ${name}.c LIBRARIES cmd_shell)
  set_tests_properties(cmd_${name} PROPERTIES TIMEOUT 120)
endforeach()

add_executable(cmd_reader reader.c)
target_link_libraries(cmd_reader PRIVATE nubi::nubi)
add_test(NAME cmd_read_only_links COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/read-only-links
  $<TARGET_FILE:cmd_reader> ${PROJECT_SOURCE_DIR}/include/nubi/write.h)
set_tests_properties(cmd_read_only_links PROPERTIES TIMEOUT 30)
