# SPDX-License-Identifier: BSD-3-Clause
add_test(NAME structure
  COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/test_structure.py $<TARGET_FILE:nubi>)
set_tests_properties(structure PROPERTIES TIMEOUT 60)
