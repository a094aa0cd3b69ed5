// Removed and abandoned scenarios, each with the keys of some of the travellers that it still has.
MATCH (root:ScenarioLeftover:Dayweave)
RETURN root.key AS key,
       COLLECT { MATCH (root)-[:HAS]->(traveller:Dayweave:Traveller) RETURN traveller.key LIMIT $size } AS travellers
