# SPDX-License-Identifier: BSD-3-Clause
set(board ${PROJECT_SOURCE_DIR}/board)
set(on_board ${CMAKE_CURRENT_SOURCE_DIR}/on_board)

foreach(name fdt ymodem)
  nubi_cmocka_test(board_${name} SOURCES ${name}.c ${board}/common/${name}.c ${board}/common/text.c)
endforeach()

foreach(name n800 akita virt)
  add_test(NAME demo_${name} COMMAND ${board}/demo ${name})
  add_test(NAME loader_${name} COMMAND ${on_board} ${name} loader.Flash)
endforeach()
add_test(NAME demo_station COMMAND ${board}/demo station)
add_test(NAME demo_command COMMAND ${on_board} virt command)
add_test(NAME loader_shell COMMAND ${on_board} n800 loader.Shell)
add_test(NAME loader_station COMMAND ${on_board} n800 loader.Station)
add_test(NAME loader_station_refusals COMMAND ${on_board} virt loader.Refusals)
add_test(NAME spinand_parts COMMAND ${on_board} virt spinand_parts)

get_property(tests DIRECTORY PROPERTY TESTS)
set_tests_properties(${tests} PROPERTIES TIMEOUT 900)
