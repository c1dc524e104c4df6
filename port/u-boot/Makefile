# SPDX-License-Identifier: GPL-2.0-or-later OR BSD-3-Clause
# For U-Boot's Kbuild, once ./install has put it in drivers/mtd/nubi.

nubi-top := $(srctree)/drivers/mtd/nubi
nubi-library := $(patsubst $(nubi-top)/%.c,%.o,$(sort $(wildcard $(nubi-top)/src/*/*.c)))
nubi-crc := $(foreach crc,TINY FAST ARMV7 ARMV8,$(if $(CONFIG_NUBI_WITH_CRC_$(crc)),$(crc)))
nubi-in-spl := $(CONFIG_SPL_BUILD)$(CONFIG_XPL_BUILD)
nubi-spl-crc := $(if $(nubi-in-spl),$(if $(CONFIG_SPL_NUBI_TINY_CRC),TINY))

ccflags-y += -I$(nubi-top)/include -I$(nubi-top) -DNUBI_TYPES_HEADER='<nubi_types.h>'
ccflags-y += -DNUBI_CRC=NUBI_CRC_$(firstword $(nubi-spl-crc) $(nubi-crc))

ifneq ($(nubi-in-spl),)
obj-y += spl.o $(filter-out src/cmd/% src/write/%,$(nubi-library))
else
obj-y += mtd_flash.o command.o leb_api.o volume_api.o $(nubi-library)

# The prototypes of ubi_uboot.h have changed over the years, so ask the header. The glue includes
# it, and a wrong answer fails to compile.
nubi-declares = $(shell grep -q '$(1)' $(srctree)/include/ubi_uboot.h && echo y)
ccflags-y += -DNUBI_U_BOOT_OFFSETS=$(if $(call nubi-declares,loff_t offset),1,0)
ccflags-y += -DNUBI_U_BOOT_CONST=$(if $(call nubi-declares,ubi_volume_read.const),const)
ccflags-y += -DNUBI_U_BOOT_PART_CONST=$(if $(call nubi-declares,ubi_part.const),const)
ccflags-y += -DNUBI_U_BOOT_BUFFER=$(if $(call nubi-declares,ubi_volume_read.*void),void,char)
endif
