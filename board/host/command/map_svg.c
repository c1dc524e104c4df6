/* SPDX-License-Identifier: BSD-3-Clause */
/* The map as a picture: a grid of owners and a grid of wear, each with its legend. */
#include "command/map.h"
#include "text.h"

#include <inttypes.h>
#include <string.h>

#define LEFT 64U
#define GRID_WIDTH 896U
#define WIDTH (LEFT + GRID_WIDTH + 24U)
#define LINE 22U
#define HEADING (2 * LINE)
#define LEGEND_COLUMNS 4U
#define LEGEND_NAME_BYTES 22U
#define NO_WEAR_COLOUR 0x9AA3ADU
#define MOST_TOOLTIPS 8192U

struct canvas {
    FILE *out;
    const struct map *map;
    uint32_t columns;
    uint32_t cell;
    uint32_t y; /* where the next part starts */
};

static const uint32_t wear_colours[WEAR_LEVELS] = {0xFFF3C4, 0xFDE39A, 0xFCCE72, 0xFAB352,
                                                   0xF5933A, 0xE9712B, 0xD45122, 0xB4361F,
                                                   0x8C221D, 0x5F1419};

static uint32_t grid_height(const struct canvas *canvas)
{
    return (canvas->map->count + canvas->columns - 1) / canvas->columns * canvas->cell;
}

static void open_text(const struct canvas *canvas, uint32_t x, uint32_t y, const char *attributes)
{
    fprintf(canvas->out, "<text x='%" PRIu32 "' y='%" PRIu32 "'%s>", x, y, attributes);
}

static void open_box(const struct canvas *canvas, uint32_t x, uint32_t y, uint32_t side,
                     uint32_t colour)
{
    fprintf(canvas->out,
            "<rect x='%" PRIu32 "' y='%" PRIu32 "' width='%" PRIu32 "' height='%" PRIu32
            "' fill='#%06" PRIx32 "'>",
            x, y, side, side, colour);
}

static void put_tooltip(const struct canvas *canvas, uint32_t number)
{
    const struct nubi_peb *peb = &canvas->map->pebs[number];

    fprintf(canvas->out, "<title>PEB %" PRIu32 ": ", number);
    put_xml(canvas->out, canvas->map->owners[owner_of(peb)].name);
    if (peb->leb != NUBI_NONE)
        fprintf(canvas->out, ", LEB %" PRIu32, peb->leb);
    if (peb->erase_count != NUBI_NONE)
        fprintf(canvas->out, ", erase count %" PRIu32, peb->erase_count);
    fputs("</title>", canvas->out);
}

static uint32_t owner_colour(const struct map *map, const struct nubi_peb *peb)
{
    return map->owners[owner_of(peb)].colour;
}

static uint32_t wear_colour(const struct map *map, const struct nubi_peb *peb)
{
    return wear_of(map, peb) == NUBI_NONE ? NO_WEAR_COLOUR : wear_colours[wear_of(map, peb)];
}

static void draw_grid(struct canvas *canvas, const char *heading,
                      uint32_t (*colour_of)(const struct map *, const struct nubi_peb *))
{
    const struct map *map = canvas->map;
    uint32_t cell = canvas->cell;
    uint32_t pebs_per_label = canvas->columns * (28 / cell);

    open_text(canvas, LEFT, canvas->y + HEADING - 8, " font-weight='bold'");
    fprintf(canvas->out, "%s</text>\n", heading);
    canvas->y += HEADING;
    for (uint32_t i = 0; i < map->count; i++) {
        uint32_t y = canvas->y + i / canvas->columns * cell;

        if (i % pebs_per_label == 0) {
            open_text(canvas, LEFT - 8, y + cell / 2 + 4, " text-anchor='end' font-size='11'");
            fprintf(canvas->out, "%" PRIu32 "</text>\n", i);
        }
        open_box(canvas, LEFT + i % canvas->columns * cell, y, cell > 3 ? cell - 1 : cell,
                 colour_of(map, &map->pebs[i]));
        if (map->count <= MOST_TOOLTIPS)
            put_tooltip(canvas, i);
        fputs("</rect>\n", canvas->out);
    }
    canvas->y += grid_height(canvas) + LINE / 2;
}

/* Draws a swatch and opens its label. */
static void open_key(const struct canvas *canvas, uint32_t x, uint32_t y, uint32_t colour)
{
    open_box(canvas, x, y, 14, colour);
    fputs("</rect>", canvas->out);
    open_text(canvas, x + 20, y + 12, "");
}

static void put_short_name(FILE *out, const char *name)
{
    char start[LEGEND_NAME_BYTES + 1] = "";
    size_t length = strnlen(name, LEGEND_NAME_BYTES);

    while (length > 0 && (name[length] & 0xC0) == 0x80)
        length--;
    memcpy(start, name, length);
    put_xml(out, start);
    fputs(name[length] ? "&#8230;" : "", out);
}

static uint32_t legend_height(const struct map *map)
{
    uint32_t keys = 0;

    for (uint32_t i = 0; i < OWNER_COUNT; i++)
        keys += map->owners[i].pebs > 0;
    return (keys + LEGEND_COLUMNS - 1) / LEGEND_COLUMNS * LINE;
}

static void draw_owner_legend(struct canvas *canvas)
{
    uint32_t key = 0;

    for (uint32_t i = 0; i < OWNER_COUNT; i++) {
        const struct owner *owner = &canvas->map->owners[i];

        if (owner->pebs == 0)
            continue;
        open_key(canvas, LEFT + key % LEGEND_COLUMNS * (GRID_WIDTH / LEGEND_COLUMNS),
                 canvas->y + key / LEGEND_COLUMNS * LINE, owner->colour);
        put_short_name(canvas->out, owner->name);
        fprintf(canvas->out, " (%" PRIu32 ")</text>\n", owner->pebs);
        key++;
    }
    canvas->y += legend_height(canvas->map);
}

static void draw_wear_legend(const struct canvas *canvas)
{
    const struct nubi_survey *survey = &canvas->map->survey;

    for (uint32_t level = 0; level < WEAR_LEVELS; level++) {
        open_key(canvas, LEFT + 14 * level, canvas->y, wear_colours[level]);
        if (level == WEAR_LEVELS - 1)
            fprintf(canvas->out,
                    "erase counts %" PRIu32 " to %" PRIu32 " (mean %" PRIu32 ", highest %" PRIu32
                    ")",
                    survey->min_erase_count, top_of_scale(canvas->map), survey->mean_erase_count,
                    survey->max_erase_count);
        fputs("</text>\n", canvas->out);
    }
    open_key(canvas, LEFT + GRID_WIDTH / 4 * 3, canvas->y, NO_WEAR_COLOUR);
    fputs("unknown</text>\n", canvas->out);
}

void draw_svg(FILE *out, const struct map *map)
{
    struct canvas canvas = {.out = out, .map = map, .columns = 32, .y = LINE + 8};
    uint32_t height;

    while (canvas.columns < 256 && map->count > canvas.columns * canvas.columns / 2)
        canvas.columns *= 2;
    canvas.cell = GRID_WIDTH / canvas.columns;
    height = canvas.y + 2 * (HEADING + grid_height(&canvas) + LINE) + legend_height(map) + LINE;
    fprintf(out,
            "<svg xmlns='http://www.w3.org/2000/svg' width='%u' height='%" PRIu32
            "' viewBox='0 0 %u %" PRIu32 "' font-family='sans-serif' font-size='13'>\n"
            "<rect width='100%%' height='100%%' fill='#ffffff'/>\n",
            WIDTH, height, WIDTH, height);
    open_text(&canvas, LEFT, canvas.y, " font-size='17'");
    put_xml(out, map->title);
    fprintf(out, ": %" PRIu32 " PEBs of %s</text>\n", map->count, size_text(map->peb_size).text);
    draw_grid(&canvas, "Owner", owner_colour);
    draw_owner_legend(&canvas);
    draw_grid(&canvas, "Wear", wear_colour);
    draw_wear_legend(&canvas);
    fputs("</svg>\n", out);
}
