# SPDX-License-Identifier: BSD-3-Clause
# Counts and modelled times are exact, so none of this depends on the machine's speed.
add_test(NAME bench_model COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/test_model.py)
add_test(NAME bench_targets COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run --check)
add_test(NAME bench_lint COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/lint)
set_tests_properties(bench_model bench_targets bench_lint PROPERTIES TIMEOUT 900)
