/* What the library takes from the system and from its caller: the hash, the count of cores, and null pointers. */
#include "streams.h"

#include "cpu/cpu.h"
#include "gzs_series.h"
#include "stream/cores.h"

#include <sys/stat.h>
#include <unistd.h>

/* XXH3 has a method for each range of lengths, and it changed up to xxHash 0.8. The bytes are i * i + i / 256. */
static void test_hash_gives_known_answers(void)
{
	static const struct {
		size_t bytes;
		uint32_t check;
	} answers[] = {{0, 0x38d394c2},   {3, 0x4f40b19c},   {8, 0xa6cb6952},    {16, 0xfc3d25fd},  {128, 0xd76d65e1},
		       {240, 0xd37d93a6}, {241, 0x407e387b}, {1024, 0x9ad3b4da}, {5000, 0xd88e0e40}};
	static uint8_t data[5000];
	for (size_t i = 0; i < sizeof data; i++)
		data[i] = (uint8_t)(i * i + i / 256);
	for (size_t set = 0; gzs_kernels_usable(set); set++)
		for (size_t i = 0; i < GZS_COUNT_OF(answers); i++)
			CHECK(gzs_check(gzs_kernels_usable(set), data, answers[i].bytes) == answers[i].check);
}

static void put(const char *path, const char *text)
{
	FILE *file = fopen(path, "w");
	CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static unsigned quota_of(const char *membership)
{
	put("membership", membership);
	return gzs_cores_quota("membership", ".");
}

static void test_cgroup_quotas(void)
{
	static const char *const folders[] = {"a", "a/b", "cpu", "cpu/old"};
	static const char *const files[][2] = {{"a/cpu.max", "250000 100000\n"},
					       {"a/b/cpu.max", "max 100000\n"},
					       {"cpu/cpu.cfs_quota_us", "-1\n"},
					       {"cpu/old/cpu.cfs_quota_us", "20000\n"},
					       {"cpu/old/cpu.cfs_period_us", "100000\n"},
					       {"cpu.max", "max 100000\n"},
					       {"membership", ""}};
	char root[] = "/tmp/gzs-cgroup-XXXXXX";
	CHECK(mkdtemp(root) && chdir(root) == 0);
	for (size_t i = 0; i < GZS_COUNT_OF(folders); i++)
		CHECK(mkdir(folders[i], 0700) == 0);
	for (size_t i = 0; i < GZS_COUNT_OF(files); i++)
		put(files[i][0], files[i][1]);

	CHECK(quota_of("0::/\n") == 0 && quota_of("nonsense\n::\n") == 0 && gzs_cores_quota("absent", ".") == 0);
	CHECK(quota_of("0::/a/b\n") == 3);
	CHECK(quota_of("5:cpuset:/old\n4:cpu,cpuacct:/\n") == 0);
	CHECK(quota_of("4:cpuacct,cpu:/old\n0::/a\n") == 1);
	put("cpu.max", "200000 100000\n");
	CHECK(quota_of("0::/a/b\n") == 2 && quota_of("0::/outside/this/container\n") == 2 && quota_of("0::/") == 2);

	for (size_t i = 0; i < GZS_COUNT_OF(files); i++)
		CHECK(unlink(files[i][0]) == 0);
	for (size_t i = GZS_COUNT_OF(folders); i-- > 0;)
		CHECK(rmdir(folders[i]) == 0);
	CHECK(chdir("/") == 0 && rmdir(root) == 0);
}

#define REFUSED(call) CHECK((call) == GZS_BAD_ARGUMENT)

static void test_null_contexts(void)
{
	uint8_t room[64] = {0};
	size_t bytes;
	const char *text;
	REFUSED(gzs_encoder_set_level(NULL, 1));
	REFUSED(gzs_encoder_set_layout(NULL, "tv"));
	REFUSED(gzs_encoder_set_hint(NULL, "decimal", "comma"));
	REFUSED(gzs_encoder_set_metadata(NULL, "name", "flow"));
	REFUSED(gzs_encode(NULL, room, 1, room, sizeof room, &bytes));
	REFUSED(gzs_encoder_begin(NULL, append, NULL));
	REFUSED(gzs_encoder_write(NULL, room, 1));
	REFUSED(gzs_encoder_flush(NULL));
	REFUSED(gzs_encoder_end(NULL));
	CHECK(!gzs_encoder_room(NULL, &bytes) && !gzs_encode_bound(NULL, 1) && *gzs_encoder_message(NULL));
	REFUSED(gzs_decoder_set_threads(NULL, 1));
	REFUSED(gzs_decoder_set_recover(NULL, 1));
	REFUSED(gzs_decoder_set_memory_limit(NULL, 0));
	gzs_decoder_set_report(NULL, NULL, NULL);
	REFUSED(gzs_decode(NULL, room, 1, room, sizeof room, &bytes));
	REFUSED(gzs_decoder_begin(NULL, NULL, NULL));
	REFUSED(gzs_decoder_write(NULL, room, 1));
	REFUSED(gzs_decoder_flush(NULL));
	REFUSED(gzs_decoder_end(NULL));
	REFUSED(gzs_decoder_fault(NULL)->status);
	CHECK(!gzs_decoder_room(NULL, &bytes) && !gzs_decoder_metadata(NULL, 0, &text, &text));
	REFUSED(gzs_series_append(NULL, &(struct gzs_point){0}));
	REFUSED(gzs_series_save(NULL, NULL, append, NULL));
	REFUSED(gzs_series_load(NULL, room, 1));
	gzs_series_seal(NULL);
	CHECK(!gzs_series_count(NULL) && !gzs_series_bytes(NULL) && !gzs_iterator_new(NULL));
	CHECK(!gzs_iterator_next(NULL, NULL) && !gzs_page_data(NULL, &bytes));
	REFUSED(gzs_page_append(NULL, 1));
}

static void test_null_data_and_results(void)
{
	struct gzs_encoder *encoder = gzs_encoder_new();
	struct gzs_decoder *decoder = gzs_decoder_new();
	uint8_t stream[64];
	size_t stored, bytes;
	REFUSED(gzs_encode(encoder, "x", 1, stream, sizeof stream, NULL));
	REFUSED(gzs_encode(encoder, NULL, 1, stream, sizeof stream, &stored));
	REFUSED(gzs_encode(encoder, "x", 1, NULL, sizeof stream, &stored));
	CHECK(gzs_encode(encoder, NULL, 0, stream, sizeof stream, &stored) == GZS_OK);
	REFUSED(gzs_decoded_bytes(stream, stored, NULL));
	REFUSED(gzs_decode(decoder, stream, stored, NULL, 0, NULL));
	REFUSED(gzs_decode(decoder, NULL, stored, NULL, 0, &bytes));
	CHECK(gzs_decode(decoder, stream, stored, NULL, 0, &bytes) == GZS_OK && bytes == 0);
	CHECK(gzs_decoder_begin(decoder, NULL, NULL) == GZS_OK && !gzs_decoder_room(decoder, NULL));
	REFUSED(gzs_decoder_end(decoder));
	REFUSED(gzs_page_read(stream, stored, NULL, &bytes, &bytes));
	gzs_encoder_free(encoder);
	gzs_decoder_free(decoder);
}

int main(void)
{
	test_hash_gives_known_answers();
	test_cgroup_quotas();
	test_null_contexts();
	test_null_data_and_results();
	return 0;
}
