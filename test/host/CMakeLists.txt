# SPDX-License-Identifier: BSD-3-Clause
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py)
foreach(module IN LISTS modules)
  string(REGEX REPLACE "^test_(.*)\\.py$" "host.\\1" name ${module})
  add_test(NAME ${name} COMMAND /usr/bin/python3 -B -m unittest -v ${module}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES
    TIMEOUT 600 ENVIRONMENT NUBI_TOOL=$<TARGET_FILE:nubi_tool>)
endforeach()
