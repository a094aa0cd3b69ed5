// Stations' entrances, which are numbered on from the stops.
MATCH (root:Dayweave {key: $key})
UNWIND $rows AS row
CREATE (root)-[:HAS]->(:Dayweave:Entrance {
  key: $version + ':s' + row.number,
  name: row.name,
  location: point({latitude: row.lat, longitude: row.lon})
})
