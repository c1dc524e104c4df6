# SPDX-License-Identifier: BSD-3-Clause
if(NUBI_BOARD)
  add_subdirectory(${NUBI_BOARD})
elseif(NUBI_HOSTED AND NUBI_TOOL)
  add_subdirectory(host)
endif()
