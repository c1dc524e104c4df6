# SPDX-License-Identifier: BSD-3-Clause
set(CMAKE_SYSTEM_PROCESSOR arm)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(NUBI_CPU_FLAGS "-mcpu=cortex-a8 -mthumb -mno-unaligned-access")
include(${CMAKE_CURRENT_LIST_DIR}/freestanding.cmake)
