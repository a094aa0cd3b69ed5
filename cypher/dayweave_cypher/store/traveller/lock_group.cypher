// Hold some travellers' write locks until the transaction ends, and say what they and their supernetworks now are.
// Each row has an `owner`, and perhaps the key of a `plan` that may be written already.
UNWIND $rows AS row
MATCH (traveller:Dayweave {key: row.owner})
SET traveller.locked = true
REMOVE traveller.locked
WITH traveller, row
OPTIONAL MATCH (traveller)-[:HAS]->(supernetwork:Supernetwork)
OPTIONAL MATCH (traveller)<-[:MEMBER]-(household:Household)
OPTIONAL MATCH (household)-[:HAS]->(agreement:Agreement {current: true})
RETURN collect({
  owner: row.owner, definition: traveller.definition, supernetwork: supernetwork.key, inputs: supernetwork.inputs,
  household_definition: household.definition, agreement: agreement.terms,
  is_provisional: coalesce(supernetwork.provisional, false),
  is_written: EXISTS { (traveller)-[:HAS]->(:Plan {key: row.plan}) },
  has_leftovers: EXISTS { (traveller)-[:HAS]->(:TravellerLeftover) }
}) AS travellers
