/* SPDX-License-Identifier: BSD-3-Clause */
/* A user's program: writes the `kernel` of a flash dump to standard output; 2 means no UBI. */
#include <nubi/nubi.h>
#include <nubi/sim.h>

#include <stdio.h>

/* The README's example. */
enum nubi_error load_kernel(const struct nubi_flash *flash, void *ram, size_t room, size_t *size);

int main(int argc, char **argv)
{
    static uint8_t ram[2 << 20];
    const struct nubi_sim_config config = {.geometry = {.block_size = 131072, .page_size = 2048},
                                           .read_only = true};
    struct nubi_sim *sim = argc == 2 ? nubi_sim_open(&config, argv[1]) : NULL;
    enum nubi_error error;
    size_t size;

    if (!sim)
        return 1;
    error = load_kernel(nubi_sim_flash(sim), ram, sizeof(ram), &size);
    nubi_sim_free(sim);
    if (error)
        return error == NUBI_E_NO_UBI ? 2 : 1;
    return fwrite(ram, size, 1, stdout) != 1;
}
