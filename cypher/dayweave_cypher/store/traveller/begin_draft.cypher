// Start a supernetwork or plan that is too large for one transaction, and give up drafts that have lain for hours.
MATCH (traveller:Dayweave {key: $owner})
MERGE (draft:Dayweave {key: $root})
ON CREATE SET draft:TravellerDraft, draft.batches = 0, draft.touched = datetime()
MERGE (traveller)-[:HAS]->(draft)
WITH traveller
MATCH (traveller)-[:HAS]->(old:TravellerDraft)
WHERE old.touched < datetime() - duration({hours: $hours})
REMOVE old:TravellerDraft
SET old:TravellerLeftover
