// Note why a traveller has no plan, and for which task; their earlier plans stop being current.
MATCH (traveller:Dayweave {key: $owner})
SET traveller.failure = $reason, traveller.failure_kind = $kind, traveller.failed = $task,
    traveller.failure_details = $details
WITH traveller
MATCH (traveller)-[:HAS]->(plan:Dayweave:Plan {current: true})
SET plan.current = false
