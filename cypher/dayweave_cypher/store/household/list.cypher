// The households with these keys, each with its members' ids and any current agreement.
UNWIND $keys AS key
MATCH (household:Dayweave {key: key})
OPTIONAL MATCH (household)-[:HAS]->(agreement:Agreement {current: true})
RETURN household.id AS id, household.origin AS origin, household.definition AS definition,
       COLLECT {
         MATCH (household)-[membership:MEMBER]->(member) RETURN member.id ORDER BY membership.seq
       } AS members,
       agreement.id AS agreement, agreement.result AS result
