/* SPDX-License-Identifier: BSD-3-Clause */
/* Events as text. */
#include <nubi/nubi.h>

static char *event_text(char *at, const char *text)
{
    while (*text)
        *at++ = *text++;
    return at;
}

static char *event_number(char *at, const char *before, uint32_t number, const char *after)
{
    uint32_t place = 1;

    if (number == NUBI_NONE)
        return at;
    at = event_text(at, before);
    while (number / place >= 10)
        place *= 10;
    for (; place; place /= 10)
        *at++ = (char)('0' + number / place % 10);
    return event_text(at, after);
}

const char *nubi_describe(const struct nubi_event *event, char text[NUBI_EVENT_TEXT_SIZE])
{
    char *at = text;

    if (event->volume_id == NUBI_LAYOUT_VOLUME_ID)
        at = event_text(at, "layout volume: ");
    else
        at = event_number(at, "volume ", event->volume_id, ": ");
    at = event_number(at, "LEB ", event->leb, ": ");
    at = event_number(at, "PEB ", event->peb, ": ");
    at = event_text(at, nubi_strerror(event->cause));
    at = event_number(at, ", found ", event->found, "");
    at = event_number(at, ", expected ", event->expected, "");
    if (event->level == NUBI_DOUBT)
        at = event_text(at, "; scanning carefully");
    *at = '\0';
    return text;
}
