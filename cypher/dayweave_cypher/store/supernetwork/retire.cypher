// Take a traveller's supernetwork out of use. Its links and states go now, except for the states on the paths of plans.
// Its network and support points are deleted later, in batches.
MATCH (:Dayweave {key: $owner})-[:HAS]->(root:Supernetwork)
REMOVE root:Supernetwork
SET root:TravellerLeftover
WITH root
CALL (root) {
  MATCH (root)-[:HAS]->(:State)-[link:TRAVEL|TRANSITION|TRANSACTION]->()
  DELETE link
}
CALL (root) {
  MATCH (root)-[has:HAS]->(state:State)
  DELETE has
  WITH state WHERE NOT EXISTS { (state)-[:STEP]-() }
  DETACH DELETE state
}
