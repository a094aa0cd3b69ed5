// Write some plans' nodes, which may be there as drafts. A member's is under their household's agreement.
UNWIND $rows AS row
MATCH (traveller:Dayweave {key: row.owner})
MERGE (plan:Dayweave {key: row.key})
ON CREATE SET plan:Plan
FOREACH (_ IN CASE WHEN plan:Plan THEN [1] ELSE [] END | CREATE (traveller)-[:HAS]->(plan))
SET plan:Plan, plan += row.properties, plan.created = datetime()
WITH traveller, plan WHERE traveller.household IS NOT NULL
MATCH (traveller)<-[:MEMBER]-(:Household)-[:HAS]->(agreement:Agreement {current: true})
CREATE (plan)-[:UNDER]->(agreement)
