# SPDX-License-Identifier: BSD-3-Clause
foreach(target attach load command)
  foreach(bits 32 64)
    add_test(NAME fuzz_${target}_${bits}
      COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run ${target} ${bits} -seed=${bits} -runs=3000)
    set_tests_properties(fuzz_${target}_${bits} PROPERTIES TIMEOUT 900)
  endforeach()
endforeach()
