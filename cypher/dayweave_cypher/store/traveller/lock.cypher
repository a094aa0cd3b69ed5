// Hold a traveller's write lock until the transaction ends, and say what they and their supernetwork now are.
MATCH (traveller:Dayweave {key: $key})
SET traveller.locked = true
REMOVE traveller.locked
WITH traveller
OPTIONAL MATCH (traveller)-[:HAS]->(supernetwork:Supernetwork)
RETURN traveller.definition AS definition, supernetwork.key AS supernetwork, supernetwork.inputs AS inputs,
       EXISTS { (traveller)-[:HAS]->(:TravellerLeftover) } AS has_leftovers
