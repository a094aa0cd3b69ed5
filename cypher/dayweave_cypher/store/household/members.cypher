// Each household of a scenario with its members' ids.
MATCH (:Dayweave:Scenario {key: $scenario})-[:HAS]->(household:Dayweave:Household)
RETURN household.id AS id, COLLECT {
  MATCH (household)-[membership:MEMBER]->(member) RETURN member.id ORDER BY membership.seq
} AS members
ORDER BY id
