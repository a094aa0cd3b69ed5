// Delete a leftover scenario once all that it owned is gone.
MATCH (scenario:Dayweave&ScenarioLeftover {key: $key})
WHERE NOT EXISTS { (scenario)-[:HAS]->(:Dayweave&(Traveller|SupportPoint)) }
DETACH DELETE scenario
