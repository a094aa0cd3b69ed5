// Each household with its members, its value, and the chance that all of them are on time.
// In Browser, first :param {scenario: 'demo'}
MATCH (:Dayweave {key: 'scenario:' + $scenario})-[:HAS]->(household:Household)
RETURN household.id AS household,
       COLLECT { MATCH (household)-[membership:MEMBER]->(member) RETURN member.id ORDER BY membership.seq } AS members,
       household.vehicles AS vehicles, household.value AS value, household.optimal AS optimal,
       household.on_time AS on_time, household.stale AS stale
ORDER BY household
