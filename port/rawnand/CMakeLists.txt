# SPDX-License-Identifier: BSD-3-Clause
nubi_port(rawnand nubi::chip nubi::ecc)
