# gz-conv -t arrow, as pyarrow reads it.
load ../helpers

# describe validates the stream on standard input, and prints its fields and then its rows.
describe() {
	python3 -c '
import sys, pyarrow
table = pyarrow.ipc.open_stream(sys.stdin.buffer).read_all()
table.validate(full=True)
print(*(f"{field.name}:{field.type}" + str(field.metadata or "") for field in table.schema))
for row in table.to_pylist():
    print(*row.values(), sep="|")'
}

@test "every table of the corpus is valid, and has the values of its text" {
	need_shared
	python3 "$ROOT/tests/peers/arrow_corpus.py" text "$SHARED"/corpus/csv/*
}

@test "every binary file of the corpus is valid, and has its bits" {
	need_shared
	python3 "$ROOT/tests/peers/arrow_corpus.py" records "$SHARED"/corpus/bin/*
}

@test "a written table keeps its types, dictionaries and metadata" {
	PYTHONPATH=$ROOT/tests/python python3 -c '
import subprocess, gzs, pyarrow
from every_type import assert_same, every_type
table = pyarrow.concat_tables([every_type()] * 500).replace_schema_metadata({"source": "a test"})
gzs.write("table.gzs", table, block_size=65536)
got = pyarrow.ipc.open_stream(subprocess.check_output(["gz-conv", "-t", "arrow", "table.gzs"])).read_all()
assert_same(got, table)
assert got.schema.metadata == table.schema.metadata'
}

@test "foreign formats give timestamps in their own unit, and tags as strings" {
	printf 'time,flow\n2024-01-01,1.5\n2024-01-02,nan\n' >flow.csv
	gz-conv -o flow.pxt flow.csv
	gz-conv -t arrow flow.pxt | describe >got
	diff - got <<-EOF
		timestamp:timestamp[s, tz=UTC] flow:double
		2024-01-01 00:00:00+00:00|1.5
		2024-01-02 00:00:00+00:00|nan
	EOF
	printf 'up{job="a"} 1 1700000000.5\nup{job="b"} 0 1700000001\n# EOF\n' |
		gz-conv -i openmetrics -t arrow | describe >got
	diff - got <<-EOF
		timestamp:timestamp[ms, tz=UTC] series:string value:double
		2023-11-14 22:13:20.500000+00:00|up{job="a"}|1.0
		2023-11-14 22:13:21+00:00|up{job="b"}|0.0
	EOF
}

@test "parameters make times and narrow floats, and missing cells stay null" {
	printf 'site,level\nnorth,0.5\nsouth,NA\n,2\n' |
		gz-conv -i csv -t arrow -p start=2024-01-01 -p step=86400 -p width=32 | describe >got
	diff - got <<-EOF
		timestamp:timestamp[s] site:string level:float
		2024-01-01 00:00:00|north|0.5
		2024-01-02 00:00:00|south|None
		2024-01-03 00:00:00|None|2.0
	EOF
}

@test "pyarrow refuses the output of a damaged stream, unless it was recovered" {
	sample csv 200000 | gz-enc -1 >data.gzs
	flip_byte data.gzs $(($(size data.gzs) * 9 / 10))
	run -1 bash -c 'gz-conv -t arrow data.gzs >cut.arrows'
	run ! describe <cut.arrows
	assert_contains "$output" "Expected to read"
	run -1 bash -c 'gz-conv -t arrow --recover data.gzs >saved.arrows'
	assert_equal "$(describe <saved.arrows | wc -l)" "$({ gz-dec --recover data.gzs || true; } | wc -l)"
}
