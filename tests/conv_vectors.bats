# Files that other Gorilla implementations wrote, where those are at hand.
load helpers

vectors() {
	need_shared
	python3 "$ROOT/tests/conv/vectors.py" "$SHARED/interop/$1"
}

@test "go-tsz, tsz-rs, Beringei and gibbon" {
	vectors paper
}

@test "Python's gorillacompression" {
	vectors gorillacompression
}

@test "Prometheus" {
	vectors prometheus
}

@test "Kalix and Source" {
	vectors pixie
}

@test "Netdata" {
	vectors netdata
}

@test "the older Pixie of Source" {
	vectors pixie-old
}
