/* FLIT64: its definition, and the vectors of the reference code where those are at hand. */
#include "codec/tripack/flit.h"
#include "check.h"

static void expect(uint64_t value, const char *hex, bool shortest)
{
	uint8_t wanted[GZS_FLIT_MAX_BYTES] = {0};
	uint8_t got[GZS_FLIT_MAX_BYTES];
	size_t bytes = strspn(hex, "0123456789abcdef") / 2;
	CHECK(bytes && bytes <= sizeof wanted);
	for (size_t i = 0; i < bytes; i++)
		wanted[i] = (uint8_t)strtoul((const char[]){hex[2 * i], hex[2 * i + 1], 0}, NULL, 16);
	struct gzs_cursor in = {wanted, bytes, false};
	CHECK(gzs_flit_read(&in) == value && !in.failed && !in.left);
	in = (struct gzs_cursor){wanted, bytes - 1, false};
	gzs_flit_read(&in);
	CHECK(in.failed);
	CHECK(!shortest || (gzs_flit_store(got, value) == got + bytes && memcmp(got, wanted, bytes) == 0));
}

static void test_lengths(void)
{
	for (unsigned bits = 1; bits <= 64; bits++) {
		for (unsigned side = 0; side < 2; side++) {
			uint64_t value = side ? gzs_low_mask(bits) : UINT64_C(1) << (bits - 1);
			uint8_t bytes[GZS_FLIT_MAX_BYTES];
			struct gzs_cursor in = {bytes, (size_t)(gzs_flit_store(bytes, value) - bytes), false};
			CHECK(in.left == GZS_MIN((bits + 6) / 7, 9) && gzs_flit_read(&in) == value && !in.left);
		}
	}
}

static void test_vectors(const char *name, bool is_signed, bool shortest)
{
	char line[128];
	snprintf(line, sizeof line, "../shared/interop/flit/vectors/%s.csv", name);
	FILE *file = fopen(line, "r");
	if (!file)
		return;
	size_t count = 0;
	CHECK(fgets(line, sizeof line, file));
	for (; fgets(line, sizeof line, file); count++) {
		char *comma;
		uint64_t value = strtoull(line, &comma, 10);
		expect(is_signed ? gzs_zigzag(value) : value, comma + 1, shortest);
	}
	CHECK(count && fclose(file) == 0);
}

int main(void)
{
	expect(0, "01", true);
	expect(127, "ff", true);
	expect(128, "0202", true);
	expect(UINT64_C(1) << 56, "000000000000000001", true);
	expect(gzs_zigzag((uint64_t)-55), "db", true);
	expect(1, "0c0000", false);
	test_lengths();
	test_vectors("single", false, true);
	test_vectors("small", false, true);
	test_vectors("boundaries", false, true);
	test_vectors("overlong", false, false);
	test_vectors("signed_boundaries", true, true);
	test_vectors("ports", true, true);
	test_vectors("realistic", true, true);
	return 0;
}
