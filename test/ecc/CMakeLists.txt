# SPDX-License-Identifier: BSD-3-Clause
nubi_cmocka_test(ecc SOURCES ecc.c LIBRARIES nubi::ecc)
set_tests_properties(ecc PROPERTIES TIMEOUT 120)
