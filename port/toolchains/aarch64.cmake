# SPDX-License-Identifier: BSD-3-Clause
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)
set(NUBI_CPU_FLAGS "-mgeneral-regs-only -mstrict-align -fno-pie -fno-stack-protector -fno-asynchronous-unwind-tables -fno-unwind-tables")
include(${CMAKE_CURRENT_LIST_DIR}/freestanding.cmake)
