/*
 * XXH3 of long inputs, as xxHash's specification has it. Every decoded byte is hashed, so this loop is worth having: it
 * reads its keys from aligned copies, and swaps lanes once a block where xxHash's own does so once a stripe.
 *
 * The vector operations come from the file that includes this one, since AVX-512 has only these few.
 */
#ifndef GZS_CPU_SIMD_HASH_H
#define GZS_CPU_SIMD_HASH_H

#include "cpu/simd/inline.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#define STRIPE_BYTES ((size_t)64)
#define STRIPE_VECTORS (STRIPE_BYTES / V_BYTES)
#define BLOCK_STRIPES ((size_t)16)
#define HASH_BLOCK_BYTES (BLOCK_STRIPES * STRIPE_BYTES)
/* Shorter inputs would not repay copying the keys. */
#define LEAST_HASH_BYTES (4 * HASH_BLOCK_BYTES)
/* Where in the secret each step has its key. */
#define SCRAMBLE_KEY 128
#define LAST_STRIPE_KEY 121
#define MERGE_KEY 11

/* Each addition waits for the last one in its chain. Where a stripe is one vector, the stripes take turns at two. */
#define CHAINS GZS_MAX(STRIPE_VECTORS, 2)

V_INLINE void hash_stripes(vec sums[STRIPE_VECTORS], const uint8_t *data, const uint8_t *keys, size_t stripes)
{
	vec products[CHAINS] = {V_ZERO}, plain[CHAINS] = {V_ZERO};
	V_UNROLL(16)
	for (size_t at = 0; at < stripes * STRIPE_BYTES; at += STRIPE_BYTES) {
		__builtin_prefetch((const void *)((uintptr_t)data + at + HASH_BLOCK_BYTES));
		for (size_t i = 0; i < STRIPE_VECTORS; i++) {
			const size_t chain = (at / V_BYTES + i) % CHAINS;
			const vec words = v_barrier(v_load(data + at + V_BYTES * i));
			const vec mixed = words ^ ((const vec *)(keys + at))[i];
			products[chain] = v_barrier(v_add64(products[chain], v_mul_halves_u32(mixed)));
			plain[chain] = v_barrier(v_add64(plain[chain], words));
		}
	}
	for (size_t i = 0; i < CHAINS; i++)
		sums[i % STRIPE_VECTORS] =
			v_add64(sums[i % STRIPE_VECTORS], v_barrier(v_add64(products[i], v_swap64(plain[i]))));
}

V_INLINE vec scramble(vec sums, const uint8_t *key)
{
	const vec prime = v_all64(XXH_PRIME32_1);
	sums ^= v_shr64(sums, 47) ^ v_load(key);
	return v_add64(v_mul_wide_u32(sums, prime), v_shl64(v_mul_wide_u32(v_shr64(sums, 32), prime), 32));
}

GZS_INLINE uint64_t merge_sums(const uint64_t sums[8], size_t bytes)
{
	uint64_t merged = bytes * XXH_PRIME64_1;
	for (size_t i = 0; i < 8; i += 2) {
		const uint8_t *key = XXH3_kSecret + MERGE_KEY + 8 * i;
		const __uint128_t product =
			(__uint128_t)(sums[i] ^ gzs_load_le64(key)) * (sums[i + 1] ^ gzs_load_le64(key + 8));
		merged += (uint64_t)product ^ (uint64_t)(product >> 64);
	}
	merged = (merged ^ merged >> 37) * UINT64_C(0x165667919e3779f9);
	return merged ^ merged >> 32;
}

V_KERNEL uint64_t hash(const void *data, size_t bytes)
{
	if (bytes < LEAST_HASH_BYTES)
		return XXH3_64bits(data, bytes);
	_Alignas(STRIPE_BYTES) uint8_t keys[BLOCK_STRIPES + 1][STRIPE_BYTES];
	for (size_t i = 0; i <= BLOCK_STRIPES; i++)
		memcpy(keys[i], XXH3_kSecret + (i < BLOCK_STRIPES ? 8 * i : LAST_STRIPE_KEY), STRIPE_BYTES);
	uint64_t words[8] = {XXH_PRIME32_3, XXH_PRIME64_1, XXH_PRIME64_2, XXH_PRIME64_3,
			     XXH_PRIME64_4, XXH_PRIME32_2, XXH_PRIME64_5, XXH_PRIME32_1};
	vec sums[STRIPE_VECTORS];
	memcpy(sums, words, sizeof sums);
	const uint8_t *at = data;
	size_t left = bytes;
	for (; left > HASH_BLOCK_BYTES; at += HASH_BLOCK_BYTES, left -= HASH_BLOCK_BYTES) {
		hash_stripes(sums, at, (const uint8_t *)keys, BLOCK_STRIPES);
		for (size_t i = 0; i < STRIPE_VECTORS; i++)
			sums[i] = scramble(sums[i], XXH3_kSecret + SCRAMBLE_KEY + V_BYTES * i);
	}
	hash_stripes(sums, at, (const uint8_t *)keys, (left - 1) / STRIPE_BYTES);
	hash_stripes(sums, at + left - STRIPE_BYTES, keys[BLOCK_STRIPES], 1);
	memcpy(words, sums, sizeof sums);
	return merge_sums(words, bytes);
}

#endif
