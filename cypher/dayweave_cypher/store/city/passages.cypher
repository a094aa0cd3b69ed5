// The quickest ways through stations, between entrances and platforms.
UNWIND $rows AS row
MATCH (origin:Dayweave {key: $version + ':s' + row.origin})
MATCH (goal:Dayweave {key: $version + ':s' + row.goal})
CREATE (origin)-[passage:PASSAGE]->(goal)
SET passage = row.properties
