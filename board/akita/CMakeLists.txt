# SPDX-License-Identifier: BSD-3-Clause
include(../common/loader.cmake)
nubi_loader(0xA3E00000 nubi::rawnand)
