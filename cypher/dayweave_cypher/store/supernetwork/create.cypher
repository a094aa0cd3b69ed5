// The root of a traveller's new supernetwork, which may be there as a draft.
MATCH (traveller:Dayweave {key: $owner})
MERGE (root:Dayweave {key: $key})
MERGE (traveller)-[:HAS]->(root)
SET root:Supernetwork, root += $properties
