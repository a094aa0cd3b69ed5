// Write a network below $root, or the next part of one. Routes and lines name their places by `seq`.
MATCH (root:Dayweave {key: $root})
SET root.network = $header
WITH root
CALL (root) {
  UNWIND $places AS row
  CREATE (root)-[:HAS]->(place:Dayweave:$(row.labels))
  SET place = row.properties,
      place.location = point({latitude: row.properties.lat, longitude: row.properties.lon})
}
CALL (root) {
  MATCH (root)-[:HAS]->(place:Place|Site)
  WITH place ORDER BY place.seq
  RETURN collect(place) AS places
}
CALL (root, places) {
  UNWIND $routes AS row
  WITH root, row, places[row.from] AS origin, places[row.to] AS destination
  CREATE (root)-[:HAS]->(route:Dayweave:Route), (origin)<-[:FROM]-(route)-[:TO]->(destination)
  SET route = row.properties
}
CALL (root, places) {
  UNWIND $lines AS row
  CREATE (root)-[:HAS]->(line:Dayweave:$($line_label))
  SET line = row.properties
  WITH line, row, places
  UNWIND range(0, size(row.stops) - 1) AS seq
  WITH line, seq, places[row.stops[seq]] AS stop
  CREATE (line)-[:CALLS_AT {seq: seq}]->(stop)
}
