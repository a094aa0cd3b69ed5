// Make way for a traveller's new plan. No row comes back if it is already written.
MATCH (traveller:Dayweave {key: $owner})
WHERE NOT EXISTS { (:Dayweave:Plan {key: 'plan:' + $id}) }
REMOVE traveller.failure, traveller.failure_kind, traveller.failed, traveller.failure_details
WITH traveller
OPTIONAL MATCH (traveller)-[:HAS]->(earlier:Dayweave:Plan {current: true})
SET earlier.current = false
RETURN true AS new
