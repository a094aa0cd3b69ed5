// Delete up to so many households of a scenario that is being removed, and say how many.
MATCH (:Dayweave {key: $root})-[:HAS]->(household:Dayweave:Household)
WITH household LIMIT $size
CALL (household) {
  MATCH (household)-[:HAS]->(part:Dayweave)
  DETACH DELETE part
}
DETACH DELETE household
RETURN count(*) AS deleted
