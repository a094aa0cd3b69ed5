// Joins each stop and entrance on the map to the nearer end of the street that it stands on.
UNWIND $rows AS row
MATCH (stop:Dayweave {key: $version + ':s' + row.stop})
MATCH (junction:Dayweave {key: $version + ':j' + row.junction})
CREATE (stop)-[:NEAR]->(junction)
