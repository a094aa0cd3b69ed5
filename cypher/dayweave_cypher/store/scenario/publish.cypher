// Turn a draft into a scenario. This is safe to repeat.
MATCH (scenario:Dayweave {key: $key, writer: $writer})
SET scenario.touched = datetime()
WITH scenario WHERE NOT scenario:ScenarioLeftover
REMOVE scenario:ScenarioDraft, scenario.touched, scenario.batches
SET scenario:Scenario
RETURN scenario.name AS name
