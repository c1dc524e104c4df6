/* SPDX-License-Identifier: BSD-3-Clause */
/* Which of a file's images a command works on. */
#ifndef HOST_CHOOSE_H
#define HOST_CHOOSE_H

#include "image/find.h"

/* Finds the images and picks one by the options. Reports why there is none. */
bool choose_image(struct file *file, const struct options *options, struct images *images,
                  struct image *chosen);

/* Says what sets the file apart from a plain image. */
void note_findings(struct file *file, const struct images *images, const struct image *chosen);

/* The bytes that the file lacks of the image's last blocks. */
uint64_t missing_bytes(const struct file *file, const struct layout *layout);

#endif
