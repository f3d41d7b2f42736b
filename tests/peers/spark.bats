# The format "gzs" of Spark, on a cluster of two executors that listens on the loopback address only.
load ../helpers

# submit SCRIPT ARGUMENT...
submit() {
	mkdir events
	SPARK_HOME=$(python3 -c 'import pyspark; print(pyspark.__path__[0])')
	scala=$(basename "$SPARK_HOME"/jars/scala-library-*.jar | grep -oE '[0-9]+\.[0-9]+' | head -n 1)
	export SPARK_HOME SPARK_SCALA_VERSION=$scala SPARK_LOCAL_IP=127.0.0.1 SPARK_LOCAL_HOSTNAME=localhost
	spark-submit --master 'local-cluster[2,1,1024]' -c spark.driver.host=127.0.0.1 -c spark.ui.enabled=false \
		-c spark.master.rest.enabled=false -c spark.local.dir="$PWD" -c spark.cores.max=2 \
		-c spark.scheduler.minRegisteredResourcesRatio=1 -c spark.scheduler.maxRegisteredResourcesWaitingTime=300s \
		-c spark.eventLog.enabled=true -c spark.eventLog.dir="$PWD/events" -c spark.eventLog.compress=false \
		-c spark.eventLog.rolling.enabled=false -c spark.sql.shuffle.partitions=2 -c spark.log.level=FATAL "$@" 3>&-
}

@test "two Spark executors give the rows and sums that one process gives" {
	awk -v dir=. -f "$ROOT/tests/support/examples.awk" "$ROOT/man/gzs-python.7"
	sample sensors 200000 >big.csv
	gz-enc -b 256K big.csv >big.gzs
	submit "$ROOT/tests/peers/spark_job.py" "$PWD/big.gzs" "$PWD/north"

	cat north/part-*.gzs | gz-dec | grep -v ^time | cut -d, -f 2,3,8 |
		cmp - <(grep -v ^2024-01-01 big.csv | grep ,north | cut -d, -f 2,3,8)
	executors=$(jq -r 'select(.Event == "SparkListenerTaskEnd")["Task Info"]["Executor ID"]' events/* | sort -u)
	assert_equal "$executors" $'0\n1'
}
