# Passes "ok" and "not ok" lines through, and ends with their counts. A run with no test in it fails.
/^not ok / { failed++ }
/^ok .* # skip/ { skipped++ }
/^ok / { passed++ }
{ print; fflush() }
END {
	printf "%d passed, %d failed", passed - skipped, failed
	print (skipped ? ", " skipped " skipped" : "")
	exit failed || !passed
}
