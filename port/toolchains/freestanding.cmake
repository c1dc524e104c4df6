# SPDX-License-Identifier: BSD-3-Clause
# The common end of every toolchain file: no operating system and no C library.
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_C_FLAGS_INIT "${NUBI_CPU_FLAGS} -ffreestanding")
set(CMAKE_ASM_FLAGS_INIT "${NUBI_CPU_FLAGS}")
