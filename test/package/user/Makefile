# SPDX-License-Identifier: BSD-3-Clause
# A user's Makefile.
include $(NUBI)/port/package/nubi.mk

user: main.c readme.c $($(PART)) $(call nubi_port_sources,sim)
	$(CC) $(NUBI_CFLAGS) $(CFLAGS) $^ -o $@
