/* Numbers as people and spreadsheets write them: with a unit, or with their minus sign in another place. */
#ifndef GZS_TEXT_QUANTITY_H
#define GZS_TEXT_QUANTITY_H

#include "text/number.h"

#define GZS_UNIT_MAX_BYTES 15

/*
 * Reads all of a trimmed field. A negative number may be written (4.2), 4.2- or '-4.2, and any may have one unit, as
 * in $5, 12% or 8.0 kWh. `unit` is empty if there is none.
 */
bool gzs_quantity_parse(struct gzs_span text, uint8_t decimal, struct gzs_number *number, struct gzs_span *unit);

/* Whether a unit is a currency sign or a per cent sign, which no name or tag would have. */
bool gzs_unit_is_symbol(struct gzs_span unit);
/* Whether text is a common unit, such as kWh, m/s or degC, or is in brackets as units in a header are. */
bool gzs_unit_is_known(struct gzs_span text);

#endif
