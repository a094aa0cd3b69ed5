// Keep a bundle of GTFS-Realtime snapshots below a scenario, for some $holders among any others.
MATCH (scenario:Dayweave {key: $scenario})
SET scenario.locked = true
REMOVE scenario.locked
MERGE (bundle:Dayweave {key: $key})
ON CREATE SET bundle:Snapshots, bundle.digest = $digest, bundle.data = $data, bundle.holders = []
SET bundle.holders = [holder IN bundle.holders WHERE NOT holder IN $holders] + $holders, bundle.touched = datetime()
MERGE (scenario)-[:KEEPS]->(bundle)
