/* SPDX-License-Identifier: GPL-2.0-or-later OR BSD-3-Clause */
/* What the tests' additions to the sandbox share. */
#ifndef NUBI_TEST_SANDBOX_H
#define NUBI_TEST_SANDBOX_H

#include <command.h>
#include <common.h>
#include <env.h>
#include <malloc.h>
#include <mapmem.h>

#include <nubi/sim.h>

/* The simulator behind the MTD device "sim", which this probes. */
struct nubi_sim *test_simulator(void);

#endif
