# SPDX-License-Identifier: BSD-3-Clause

# nubi_port(NAME [LIBRARY...]): the C files of this folder become nubi::NAME.
function(nubi_port name)
  file(GLOB sources CONFIGURE_DEPENDS *.c)
  add_library(nubi_${name} STATIC ${sources})
  add_library(nubi::${name} ALIAS nubi_${name})
  nubi_source_target(nubi_${name})
  set_target_properties(nubi_${name} PROPERTIES EXPORT_NAME ${name})
  target_include_directories(nubi_${name} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
  target_link_libraries(nubi_${name} PUBLIC ${ARGN})
  if(NOT NUBI_INSTALL)
    set_target_properties(nubi_${name} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
  set_property(GLOBAL APPEND PROPERTY NUBI_PORTS nubi_${name})
endfunction()

file(GLOB ports CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(port IN LISTS ports)
  cmake_path(GET port PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
