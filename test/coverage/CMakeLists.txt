# SPDX-License-Identifier: BSD-3-Clause
add_test(NAME coverage COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run)
set_tests_properties(coverage PROPERTIES TIMEOUT 900)
