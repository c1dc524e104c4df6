# SPDX-License-Identifier: BSD-3-Clause
if(NUBI_HOSTED)
  nubi_port(sim)
endif()
