// A household with its members' keys, and each agreement with its links to members and the plans under it.
MATCH (household:Dayweave {key: $key})
RETURN properties(household) AS household,
       COLLECT {
         MATCH (household)-[membership:MEMBER]->(member) RETURN member.key ORDER BY membership.seq
       } AS members,
       COLLECT {
         MATCH (household)-[:HAS]->(agreement:Agreement)
         RETURN [
           properties(agreement),
           [(agreement)-[link]->(member:Traveller) | [type(link), member.id, properties(link)]],
           [(plan:Plan)-[:UNDER]->(agreement) | plan.id]
         ]
         ORDER BY agreement.created
       } AS agreements
