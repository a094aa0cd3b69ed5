// A bundle of snapshots.
MATCH (bundle:Dayweave {key: $key})
RETURN bundle.data AS data
