// Delete a leftover whose support points, routes and lines are gone, with its places.
MATCH (root:Dayweave:TravellerLeftover {key: $root})
OPTIONAL MATCH (root)-[:HAS]->(place:Dayweave)
DETACH DELETE place, root
