// Remove a household with its activities and agreements. Its members stay, on their own.
MATCH (household:Dayweave {key: $key})
CALL (household) {
  MATCH (household)-[:MEMBER]->(member)
  REMOVE member.household
  WITH member
  MATCH (member)-[:HAS]->(plan:Dayweave:Plan {current: true})
  SET plan.stale = true
}
CALL (household) {
  MATCH (household)-[:HAS]->(part:Dayweave)
  DETACH DELETE part
}
DETACH DELETE household
