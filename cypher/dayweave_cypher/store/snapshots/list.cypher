// The digests of a scenario's bundles of snapshots.
MATCH (:Dayweave {key: $scenario})-[:KEEPS]->(bundle:Snapshots)
RETURN bundle.digest AS digest ORDER BY digest
