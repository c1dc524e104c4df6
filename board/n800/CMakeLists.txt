# SPDX-License-Identifier: BSD-3-Clause
include(../common/loader.cmake)
nubi_loader(0x87E00000 nubi::onenand)
