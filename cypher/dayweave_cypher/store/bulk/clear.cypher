// Delete up to so many of the support $points below $root, and of the $others: its routes and lines.
MATCH (root:Dayweave {key: $root})
CALL (root) {
  MATCH (root)-[:HAS]->(point:SupportPoint)
  WITH point LIMIT $points
  DETACH DELETE point
  RETURN count(*) AS points
}
CALL (root) {
  MATCH (root)-[:HAS]->(other:Route|Service)
  WITH other LIMIT $others
  DETACH DELETE other
  RETURN count(*) AS others
}
RETURN points, others
