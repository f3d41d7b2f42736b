/* The spans of a tar archive. Like members are joined in the order of their names, with the header line only once. */
#include "container/tar.h"
#include "detect/is_text.h"
#include "detect/structure.h"

#include <stdlib.h>

/* Binary members of this size are coded alone, so that each one's own header is found. */
#define ALONE_BYTES 32768
#define LINE_MAX_BYTES 65536

struct member {
	const uint8_t *content;
	size_t bytes; /* in this block */
	const char *name;
	size_t name_bytes;
	size_t extension; /* where it starts in the name */
	bool is_text;
	size_t line_bytes;     /* of its first line, if another member starts with the same; else 0 */
	size_t repeated_bytes; /* the lines at its start that the first of its group has too */
	size_t track;
};

static int compare_bytes(const void *a, size_t a_bytes, const void *b, size_t b_bytes)
{
	int order = memcmp(a, b, GZS_MIN(a_bytes, b_bytes));
	return order ? order : (a_bytes > b_bytes) - (a_bytes < b_bytes);
}

/* Members that compare equal are of one group. */
static int compare_kinds(const struct member *a, const struct member *b)
{
	if (a->is_text != b->is_text)
		return a->is_text - b->is_text;
	int order = compare_bytes(a->name + a->extension, a->name_bytes - a->extension, b->name + b->extension,
				  b->name_bytes - b->extension);
	return order ? order : compare_bytes(a->content, a->line_bytes, b->content, b->line_bytes);
}

static int by_place(const void *a, const void *b)
{
	const struct member *left = a, *right = b;
	return (left->content > right->content) - (left->content < right->content);
}

static int by_kind_and_name(const void *a, const void *b)
{
	const struct member *left = a, *right = b;
	int order = compare_kinds(left, right);
	order = order ? order : compare_bytes(left->name, left->name_bytes, right->name, right->name_bytes);
	return order ? order : by_place(a, b);
}

static struct member member_of(const char *name, const uint8_t *content, size_t bytes)
{
	struct member member = {
		.content = content, .bytes = bytes, .name = name, .name_bytes = strnlen(name, GZS_TAR_NAME_BYTES)};
	member.extension = member.name_bytes;
	for (size_t i = 0; i < member.name_bytes; i++)
		member.extension = name[i] == '.' ? i : name[i] == '/' ? member.name_bytes : member.extension;
	/* An extension of digits is a date or a serial number. */
	if (member.extension < member.name_bytes && name[member.name_bytes - 1] <= '9')
		member.extension = member.name_bytes;
	member.is_text = gzs_is_text(content, bytes) != GZS_NOT_TEXT;
	const uint8_t *line_end = member.is_text ? memchr(content, '\n', GZS_MIN(bytes, LINE_MAX_BYTES)) : NULL;
	member.line_bytes = line_end ? (size_t)(line_end - content) + 1 : 0;
	return member;
}

/* What comes before the first header is the rest of a member that an earlier block began, or has no name. */
static size_t list_members(const uint8_t *raw, size_t bytes, struct member *members)
{
	size_t count = 0;
	for (size_t at = 0; at < bytes;) {
		struct gzs_tar_member header = {.name = "", .is_file = true};
		size_t content_bytes = gzs_tar_find(raw + at, bytes - at), padding = 0;
		if (!content_bytes) {
			gzs_tar_read(raw + at, bytes - at, &header);
			at += GZS_TAR_UNIT_BYTES;
			content_bytes = (size_t)GZS_MIN(header.bytes, bytes - at);
			padding = (0 - content_bytes) % GZS_TAR_UNIT_BYTES;
		}
		for (; !*header.name && content_bytes && !raw[at + content_bytes - 1]; padding++)
			content_bytes--;
		if (header.is_file && content_bytes)
			members[count++] = member_of(header.name, raw + at, content_bytes);
		at += content_bytes + padding;
	}
	return count;
}

/* A first line that no other member has is no header, and must not part its member from the others. */
static void sort_members(struct member *members, size_t count)
{
	qsort(members, count, sizeof *members, by_kind_and_name);
	bool shares_before = false;
	for (size_t i = 0; i < count; i++) {
		bool shares_after = i + 1 < count && compare_kinds(&members[i], &members[i + 1]) == 0;
		members[i].line_bytes = shares_before || shares_after ? members[i].line_bytes : 0;
		shares_before = shares_after;
	}
	qsort(members, count, sizeof *members, by_kind_and_name);
}

static size_t common_lines(const struct member *a, const struct member *b)
{
	size_t common = 0;
	for (size_t i = 0; i < GZS_MIN(a->bytes, b->bytes) && a->content[i] == b->content[i]; i++)
		common = a->content[i] == '\n' ? i + 1 : common;
	return common;
}

static bool stands_alone(const struct member *member)
{
	return member->bytes >= ALONE_BYTES;
}

static void add_parts(struct member *members, size_t count, struct gzs_structure *structure)
{
	gzs_structure_add_part(structure, (struct gzs_part){.track_count = 2, .coding = GZS_PART_BYTES});
	for (size_t first = 0, end; first < count; first = end) {
		for (end = first + 1; end < count && compare_kinds(&members[first], &members[end]) == 0; end++) {
			if (!members[end].is_text && (stands_alone(&members[first]) || stands_alone(&members[end])))
				break;
			members[end].repeated_bytes =
				members[end].line_bytes ? common_lines(&members[first], &members[end]) : 0;
		}
		size_t track = gzs_structure_add_part(
			structure, (struct gzs_part){.track_count = end - first, .coding = GZS_PART_FILE});
		for (size_t i = first; i < end; i++)
			members[i].track = track++;
	}
}

enum gzs_status gzs_find_members(struct gzs_work *work, const struct gzs_block_plan *plan, const uint8_t *raw,
				 struct gzs_structure *structure)
{
	struct member *members =
		gzs_arena_take(&work->arena, 2 * (plan->bytes / GZS_TAR_UNIT_BYTES) + 1, sizeof *members);
	if (!members)
		return GZS_NO_MEMORY;
	size_t count = list_members(raw, plan->bytes, members);
	GZS_TRY(gzs_structure_init(work, 3 * count + 1, count + 1, structure));
	sort_members(members, count);
	add_parts(members, count, structure);
	qsort(members, count, sizeof *members, by_place);
	/* Track 0 has the headers and the padding, and track 1 the repeated lines. */
	const uint8_t *done = raw;
	for (const struct member *member = members; member < members + count; member++) {
		gzs_structure_add_span(structure, 0, (size_t)(member->content - done));
		gzs_structure_add_span(structure, 1, member->repeated_bytes);
		gzs_structure_add_span(structure, member->track, member->bytes - member->repeated_bytes);
		done = member->content + member->bytes;
	}
	gzs_structure_add_span(structure, 0, plan->bytes - (size_t)(done - raw));
	return GZS_OK;
}
