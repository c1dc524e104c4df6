# SPDX-License-Identifier: BSD-3-Clause
# What `cmake --install` and cpack give.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

get_property(ports GLOBAL PROPERTY NUBI_PORTS)
set(cmake_dir ${CMAKE_INSTALL_LIBDIR}/cmake/nubi)
install(TARGETS nubi ${ports} EXPORT nubi)
install(EXPORT nubi NAMESPACE nubi:: FILE nubiConfig.cmake DESTINATION ${cmake_dir})
# A later version serves every program that an earlier one did.
write_basic_package_version_file(nubiConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/nubiConfigVersion.cmake DESTINATION ${cmake_dir})
install(DIRECTORY include/nubi TYPE INCLUDE)
install(FILES LICENSE README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

# The paths are relative to the file, so that an install can be moved.
file(RELATIVE_PATH NUBI_PC_INCLUDE ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
  ${CMAKE_INSTALL_FULL_INCLUDEDIR})
foreach(NUBI_PC_NAME nubi nubi-sim)
  string(REPLACE - _ NUBI_PC_LIBRARY ${NUBI_PC_NAME})
  if(TARGET ${NUBI_PC_LIBRARY})
    configure_file(${CMAKE_CURRENT_LIST_DIR}/nubi.pc.in ${NUBI_PC_NAME}.pc @ONLY)
    install(FILES ${PROJECT_BINARY_DIR}/${NUBI_PC_NAME}.pc
      DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
  endif()
endforeach()

if(TARGET nubi_tool)
  install(TARGETS nubi_tool)
  install(FILES board/host/nubi.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB TGZ)
  set(CPACK_PACKAGE_CONTACT "The nubi authors")
  set(CPACK_PACKAGE_DESCRIPTION "A library that reads and writes Linux's UBI flash format, its \
flash ports and simulator, and a tool for UBI images and flash dumps.")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS libc6)
  include(CPack)
endif()
