# SPDX-License-Identifier: BSD-3-Clause
"""One bar for each run on raw NAND and 4096 PEBs, split by where its time goes."""
LEFT, WIDTH, ROW = 200, 560, 20
PARTS = [('Waiting for data', '#4477aa', ('data',)),
         ('Waiting for headers and marks', '#ee9933', ('ec', 'vid', 'mark')),
         ('CPU', '#aa3377', ('cpu',))]
TITLES = {'fastmap': "By Linux's fastmap", 'own_fastmap': "By nubi's fastmap", 'scan': 'By scan'}


def text(x, y, words, style=''):
    return f'<text x="{x:.1f}" y="{y}"{style}>{words}</text>'


def box(x, y, width, colour):
    return f'<rect x="{x:.1f}" y="{y - 11}" width="{width:.1f}" height="14" fill="{colour}"/>'


def bar(row, name, y, scale):
    yield text(LEFT - 8, y, name, ' text-anchor="end"')
    x = LEFT
    for _, colour, kinds in PARTS:
        width = scale * sum(row['profile']['raw_ms'].get(kind, 0) for kind in kinds)
        yield box(x, y, width, colour)
        x += width
    yield text(x + 6, y, f'{row["ms"]["raw"]:.0f}')


def draw(results, names):
    rows = [row for row in results['runs'] if row['pebs'] == 4096]
    scale = WIDTH / max(row['ms']['raw'] for row in rows)
    bold = ' font-weight="bold"'
    shapes = [text(10, 20, 'Attach and load 8 MiB from raw NAND: modelled milliseconds', bold)]
    for x, (label, colour, _) in zip((LEFT, LEFT + 150, LEFT + 400), PARTS):
        shapes += [box(x, 44, 14, colour), text(x + 20, 44, label)]
    y = 50
    for attach, title in TITLES.items():
        y += ROW + 6
        shapes.append(text(10, y, title, bold))
        for row in (row for row in rows if row['attach'] == attach):
            y += ROW
            shapes += bar(row, names[row['loader'], row['dma']], y, scale)
    floor = LEFT + scale * results['floor_ms']['raw']
    shapes += [f'<path d="M{floor:.1f} 80V{y + 10}" stroke="black" stroke-dasharray="3 3"/>',
               text(floor, y + 24, 'floor', ' text-anchor="middle"')]
    return '\n'.join([f'<svg xmlns="http://www.w3.org/2000/svg" width="{LEFT + WIDTH + 50}" '
                      f'height="{y + 36}" font-family="sans-serif" font-size="13">',
                      '<rect width="100%" height="100%" fill="white"/>', *shapes, '</svg>\n'])
