# SPDX-License-Identifier: BSD-3-Clause
enable_language(ASM)

# nubi_loader(START PORT): board.c of this folder and board/common become loader.elf, linked at START.
function(nubi_loader start port)
  set(common ${CMAKE_CURRENT_FUNCTION_LIST_DIR})
  file(GLOB sources CONFIGURE_DEPENDS ${common}/*.c)
  add_executable(loader board.c ${sources} ${common}/start-${CMAKE_SYSTEM_PROCESSOR}.S)
  nubi_source_target(loader)
  target_link_libraries(loader PRIVATE nubi::nubi nubi::conformance ${port} gcc)
  target_link_options(loader PRIVATE -nostdlib -static -Wl,--gc-sections,--build-id=none
    -Wl,--defsym=loader_start=${start} -T ${common}/loader.ld)
  set_target_properties(loader PROPERTIES SUFFIX .elf LINK_DEPENDS ${common}/loader.ld
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endfunction()
