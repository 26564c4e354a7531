"""The totals as one DuckDB query: batch_duckdb.py PATH

PATH is a folder with a FOIL ride file and fare file, or one TLC file in Parquet or CSV.
Prints one line of JSON. The times leave out starting Python and loading DuckDB.
"""
import json
import re
import sys
import time
from pathlib import Path

import duckdb

FOIL = """
SELECT epoch(time_bucket(INTERVAL 1 HOUR, ride.pickup_datetime))::BIGINT,
       count(*), sum(fare.fare_amount), sum(fare.tip_amount), sum(ride.trip_distance)
FROM read_csv(?) AS ride
JOIN read_csv(?) AS fare
  ON ride.medallion = fare.medallion AND ride.hack_license = fare.hack_license
 AND ride.vendor_id = fare.vendor_id AND ride.pickup_datetime = fare.pickup_datetime
GROUP BY 1, floor(ride.pickup_longitude / 0.02), floor(ride.pickup_latitude / 0.02)
"""

# A refund adds no ride and no miles.
TLC = """
SELECT epoch(hour)::BIGINT, * EXCLUDE (hour)
FROM (SELECT date_trunc('hour', tpep_pickup_datetime) AS hour,
             count(*) FILTER (fare_amount >= 0), sum(fare_amount), sum(tip_amount),
             coalesce(sum(trip_distance) FILTER (fare_amount >= 0), 0),
             sum(tip_amount) FILTER (payment_type = 1), sum(trip_distance) FILTER (payment_type = 1)
      FROM read_{}(?)
      WHERE trip_distance BETWEEN 0 AND 1000
      GROUP BY hour, PULocationID)
"""

path = Path(sys.argv[1])
if path.is_dir():
    query, files = FOIL, [str(path / f"trip_{kind}_1.csv") for kind in ("data", "fare")]
else:
    query, files = TLC.format("parquet" if path.suffix == ".parquet" else "csv"), [str(path)]

database = duckdb.connect()
began, cpu_before = time.perf_counter(), time.process_time()
rows = database.execute(query, files).fetchall()
print(json.dumps({
    "name": f"DuckDB {duckdb.__version__}",
    "seconds": time.perf_counter() - began,
    "cpuSeconds": time.process_time() - cpu_before,
    "peakMb": int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024,
    "rows": [row[:5] for row in rows],
}))
