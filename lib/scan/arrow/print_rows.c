#include "scan/arrow/print_rows.h"

#include "text/digits.h"

#include <math.h>

/* A strip stays in the cache. Its rows are no power of two, or its columns would all compete for the same lines. */
#define STRIP_CELLS 4096
#define STRIP_MAX_ROWS 120
/* Fewer rows do not repay the calls that print numbers by vector. */
#define VECTOR_MIN_ROWS 8
/* In place of a number that has too many digits to be printed with the others. */
#define UNSCALED INT32_MIN

enum gzs_status gzs_row_printer_init(struct gzs_row_printer *printer)
{
	struct gzs_arena *arena = &printer->work.arena;
	gzs_work_init(&printer->work);
	printer->strip_rows = GZS_MIN(STRIP_CELLS / printer->count | 1, STRIP_MAX_ROWS);
	printer->slots = gzs_arena_take(arena, printer->strip_rows * printer->count + GZS_ARROW_SPARE_SLOTS,
					sizeof *printer->slots);
	printer->scaled = gzs_arena_take(arena, printer->strip_rows, sizeof *printer->scaled);
	return printer->slots && printer->scaled ? GZS_OK : GZS_NO_MEMORY;
}

void gzs_row_printer_free(struct gzs_row_printer *printer)
{
	gzs_work_free(&printer->work);
}

/* Adding 1.5 * 2^52 rounds a small double to an integer, and leaves that in its low bits. No integer keeps a -0. */
GZS_INLINE void scale_floats(bool is_f32, const uint8_t *values, size_t count, double unit, int32_t *restrict scaled)
{
	for (size_t i = 0; i < count; i++) {
		float narrow;
		double value;
		if (is_f32)
			value = (memcpy(&narrow, values + 4 * i, 4), narrow);
		else
			memcpy(&value, values + 8 * i, 8);
		const double raised = value * unit + 0x1.8p52;
		const double whole = raised - 0x1.8p52;
		const double back = is_f32 ? (float)(whole / unit) : whole / unit;
		const bool fits = (gzs_f64_bits(back) == gzs_f64_bits(value)) & (fabs(whole) < (is_f32 ? 1e6 : 1e8));
		scaled[i] = fits ? (int32_t)gzs_f64_bits(raised) : UNSCALED;
	}
}

GZS_INLINE void narrow_integers(const uint8_t *values, size_t count, int32_t *restrict scaled)
{
	for (size_t i = 0; i < count; i++) {
		int64_t value;
		memcpy(&value, values + 8 * i, 8);
		scaled[i] = value > INT32_MIN && value <= INT32_MAX ? (int32_t)value : UNSCALED;
	}
}

/* Returns how many are UNSCALED. */
GZS_INLINE size_t scale_loop(enum gzs_type type, const uint8_t *values, size_t count, double unit, int32_t *scaled)
{
	uint32_t left = 0;
	if (type == GZS_F64)
		scale_floats(false, values, count, unit, scaled);
	else if (type == GZS_F32)
		scale_floats(true, values, count, unit, scaled);
	else if (type == GZS_I64)
		narrow_integers(values, count, scaled);
	else
		memcpy(scaled, values, count * sizeof *scaled);
	for (size_t i = 0; i < count; i++)
		left += scaled[i] == UNSCALED;
	return left;
}
GZS_KERNEL(size_t, scale, (enum gzs_type type, const uint8_t *values, size_t count, double unit, int32_t *scaled),
	   (type, values, count, unit, scaled))

static bool may_scale(const struct gzs_arrow_printer *column)
{
	return column->spelling == GZS_PRINT_FLOAT
		       ? column->type != GZS_F16
		       : column->spelling == GZS_PRINT_INTEGER && (column->type == GZS_I64 || column->type == GZS_I32);
}

static enum gzs_status print_scaled(struct gzs_row_printer *printer, const struct gzs_arrow_printer *column,
				    size_t count, struct gzs_slot *slots)
{
	const bool is_float = column->spelling == GZS_PRINT_FLOAT;
	struct gzs_scaled_printer *numbers =
		&printer->numbers[is_float ? column->decimals : GZS_ARROW_MAX_DECIMALS + 1];
	if (!numbers->printing.column) {
		numbers->shape = (struct gzs_shape){.decimals = is_float};
		numbers->column = (struct gzs_table_column){.notation = {GZS_TABLE_SCALED, (int)column->decimals, 1},
							    .width = sizeof *printer->scaled,
							    .shapes = &numbers->shape,
							    .shape_count = 1};
		numbers->printing = (struct gzs_number_printer){.column = &numbers->column, .glue = {",", 1}};
		GZS_TRY(gzs_number_printer_prepare(&printer->work, &numbers->printing, &printer->stencils));
	}
	return gzs_print_numbers(&printer->work, &numbers->printing, printer->scaled, count, slots);
}

/* Prints one cell again. That may write to the slots after its own. */
static void print_again(struct gzs_arrow_printer *column, size_t row, bool is_alone, struct gzs_slot *slot)
{
	struct gzs_slot room[1 + GZS_ARROW_SPARE_SLOTS];
	gzs_arrow_print_cells(column, row, 1, is_alone, room);
	*slot = *room;
}

/* Most readings are short decimals with as many places as those before them, which the decoder's kernels can print. */
static enum gzs_status print_column(struct gzs_row_printer *printer, struct gzs_arrow_printer *column, size_t first,
				    size_t count, struct gzs_slot *slots)
{
	const struct gzs_kernels *kernels = printer->work.kernels;
	const bool is_alone = printer->count == 1;
	const unsigned decimals = column->decimals;
	size_t left = count;
	size_t done = 0;
	if (kernels->stencil_print && count >= VECTOR_MIN_ROWS && may_scale(column)) {
		const uint8_t *values = column->array->buffers[1];
		left = scale(kernels, column->type, values + (column->offset + first) * gzs_type_width(column->type),
			     count, (double)gzs_powers_of_ten[decimals], printer->scaled);
	}
	if (left < count / 2) {
		GZS_TRY(print_scaled(printer, column, count, slots));
		done = left || column->array->null_count ? 0 : count;
		/* A number with more places changes how those after it are printed. */
		for (; done < count && column->decimals == decimals; done++)
			if (printer->scaled[done] == UNSCALED ||
			    !gzs_arrow_is_valid(column->array, column->offset + first + done))
				print_again(column, first + done, is_alone, &slots[done]);
	}
	gzs_arrow_print_cells(column, first + done, count - done, is_alone, slots + done);
	return GZS_OK;
}

/* Copies whole slots, each over the unused end of the last, up to one that does not hold its text. Returns how many. */
static size_t join_row(const struct gzs_slot *slot, size_t stride, size_t count, struct gzs_buffer *out)
{
	uint8_t *to = out->data + out->size;
	size_t i = 0;
	for (; i < count && slot->bytes <= GZS_SLOT_TEXT_BYTES; i++, slot += stride) {
		const size_t bytes = slot->bytes;
		memcpy(to, (const uint8_t *)slot + 1, sizeof *slot);
		to += bytes;
	}
	out->size = (size_t)(to - out->data);
	return i;
}

/* Appends a cell that its slot does not hold. Returns NULL, or why it cannot be written. */
static const char *join_other(const struct gzs_arrow_printer *column, const struct gzs_slot *slot,
			      struct gzs_buffer *out)
{
	struct gzs_span string;
	if (gzs_cell_text(&slot->bytes, &string) != GZS_OK)
		return column->spelling == GZS_PRINT_STRING ? "has an index outside its dictionary"
							    : "is not a valid time in the years 0 to 9999";
	const char *wrong = gzs_arrow_print_string(string, out);
	gzs_buffer_put_byte(out, ',');
	return wrong;
}

enum gzs_status gzs_row_printer_print(struct gzs_row_printer *printer, struct gzs_row_run run, struct gzs_buffer *out,
				      struct gzs_cell_fault *fault)
{
	const size_t rows = run.end - run.first;
	const size_t count = printer->count;
	const size_t room = rows * count * sizeof *printer->slots;
	for (size_t i = 0; i < count; i++)
		GZS_TRY(print_column(printer, &printer->columns[i], run.first, rows, printer->slots + i * rows));
	if (!gzs_buffer_reserve(out, room))
		return GZS_NO_MEMORY;
	for (size_t row = 0; row < rows; row++) {
		const struct gzs_slot *slots = printer->slots + row;
		for (size_t i = 0; i < count && (i += join_row(slots + i * rows, rows, count - i, out)) < count; i++) {
			*fault = (struct gzs_cell_fault){run.first + row, i,
							 join_other(&printer->columns[i], slots + i * rows, out)};
			if (fault->why)
				return GZS_OVER_LIMIT;
			if (!gzs_buffer_reserve(out, room))
				return GZS_NO_MEMORY;
		}
		out->data[out->size - 1] = '\n';
	}
	return GZS_OK;
}
