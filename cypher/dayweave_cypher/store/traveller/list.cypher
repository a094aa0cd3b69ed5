// The travellers with these keys, with how planning last went.
UNWIND $keys AS key
MATCH (traveller:Dayweave {key: key})
OPTIONAL MATCH (traveller)-[:HAS]->(plan:Dayweave:Plan {current: true})
OPTIONAL MATCH (traveller)-[:HAS]->(supernetwork:Supernetwork)
OPTIONAL MATCH (traveller)<-[:MEMBER]-(household:Household)
OPTIONAL MATCH (household)-[:HAS]->(agreement:Agreement {current: true})
RETURN traveller.id AS id, traveller.origin AS origin, traveller.definition AS definition,
       plan.value AS value, coalesce(plan.simulated_on_time, plan.on_time) AS on_time, plan.stale AS stale,
       plan.task AS planned, supernetwork.inputs AS stored,
       traveller.failure AS failure, traveller.failure_kind AS failure_kind, traveller.failed AS failed,
       traveller.failure_details AS failure_details, traveller.changes AS changes,
       household.id AS household, household.definition AS household_definition, agreement.terms AS agreement,
       coalesce(size(household.vehicles) > 0 OR EXISTS { (household)-[:HAS]->(:Activity) }, false) AS shares
